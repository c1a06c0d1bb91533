package dev.understudy.console;

import com.google.common.collect.EvictingQueue;
import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Totals;
import java.util.Queue;
import java.util.concurrent.TimeUnit;

/** The system's totals over the last five minutes, from which the page draws its rates. */
final class History {
  private static final int SAMPLES = 301;

  private record Sample(long time, Totals totals) {}

  private final ActorSystem system;
  private final Queue<Sample> samples = EvictingQueue.create(SAMPLES); // guarded by this

  // Times are counted from here, so that setting the clock bends no rate.
  private final long startMillis = System.currentTimeMillis();
  private final long startNanos = System.nanoTime();

  History(ActorSystem system) {
    this.system = system;
    sample();
  }

  synchronized void sample() {
    long time = startMillis + TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - startNanos);
    samples.add(new Sample(time, system.totals()));
  }

  synchronized JsonArray json() {
    JsonArray all = new JsonArray();
    for (Sample sample : samples) {
      JsonObject json = Json.totals(sample.totals);
      json.addProperty("time", sample.time);
      all.add(json);
    }
    return all;
  }
}
