package dev.understudy.console;

import com.google.common.collect.EvictingQueue;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.event.Stall;
import dev.understudy.spi.Bystander;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The latest failures and stalls, and counts of dead letters, in bounded memory. It keeps no
 * message, and leaves all printing to the console's threads. Each path keeps a few failures of its
 * own, so that an actor that fails all the time does not push out those of the others.
 */
final class Journal implements Bystander {
  static final int KEPT = 50;
  static final int KEPT_FOR_A_PATH = 5;
  private static final int PATHS = 200;

  private record Failed(
      long number,
      long time,
      String path,
      @Nullable String messageType,
      Failure.Decision decision,
      Throwable cause) {}

  private record Stalled(long number, long time, Stall stall) {}

  private record Target(String path, DeadLetter.Reason reason) {}

  // Guarded by this. The maps are in the order of their latest events.
  private final Queue<Failed> failures = EvictingQueue.create(KEPT);
  private final Map<String, Queue<Failed>> failuresByPath = new LinkedHashMap<>(16, 0.75f, true);
  private final Queue<Stalled> stalls = EvictingQueue.create(KEPT);
  private final Map<DeadLetter.Reason, Long> byReason = new EnumMap<>(DeadLetter.Reason.class);
  private final Map<Target, Long> byTarget = new LinkedHashMap<>(16, 0.75f, true);
  private long events;

  @Override
  public void onFailure(Failure failure) {
    String type = failure.message().map(message -> message.getClass().getName()).orElse(null);
    String path = failure.path();
    long time = System.currentTimeMillis();
    synchronized (this) {
      Failed failed = new Failed(++events, time, path, type, failure.decision(), failure.cause());
      failures.add(failed);
      failuresByPath
          .computeIfAbsent(path, key -> EvictingQueue.create(KEPT_FOR_A_PATH))
          .add(failed);
      trim(failuresByPath, PATHS);
    }
  }

  @Override
  public synchronized void onStall(Stall stall) {
    stalls.add(new Stalled(++events, System.currentTimeMillis(), stall));
  }

  @Override
  public void onDeadLetter(DeadLetter letter) {
    Target target = new Target(letter.path(), letter.reason());
    synchronized (this) {
      byReason.merge(target.reason, 1L, Long::sum);
      byTarget.merge(target, 1L, Long::sum);
      trim(byTarget, KEPT);
    }
  }

  private static void trim(Map<?, ?> latest, int size) {
    if (latest.size() > size) {
      latest.remove(latest.keySet().iterator().next());
    }
  }

  /** Adds the events whose paths match, newest first. */
  void addTo(JsonObject state, Predicate<String> paths) {
    Map<Long, Failed> failed = new TreeMap<>();
    List<Stalled> stalled;
    List<Map.Entry<Target, Long>> targets;
    JsonObject reasons = new JsonObject();
    synchronized (this) {
      Iterables.concat(failures, Iterables.concat(failuresByPath.values()))
          .forEach(event -> failed.put(event.number, event));
      stalled = List.copyOf(stalls);
      targets = ImmutableMap.copyOf(byTarget).entrySet().asList();
      byReason.forEach((reason, count) -> reasons.addProperty(Json.word(reason), count));
    }
    state.add(
        "failures",
        newestFirst(
            List.copyOf(failed.values()), event -> paths.test(event.path), Journal::failure));
    state.add(
        "stalls", newestFirst(stalled, event -> paths.test(event.stall.path()), Journal::stall));
    JsonObject letters = new JsonObject();
    letters.add("byReason", reasons);
    letters.add(
        "recent", newestFirst(targets, entry -> paths.test(entry.getKey().path), Journal::letters));
    state.add("deadLetters", letters);
  }

  private static <E> JsonArray newestFirst(
      List<E> events, Predicate<E> wanted, Function<E, JsonObject> print) {
    JsonArray array = new JsonArray();
    Lists.reverse(events).stream().filter(wanted).limit(KEPT).map(print).forEachOrdered(array::add);
    return array;
  }

  private static JsonObject failure(Failed event) {
    JsonObject json = new JsonObject();
    json.addProperty("id", event.number);
    json.addProperty("time", event.time);
    json.addProperty("path", Json.clip(event.path));
    json.addProperty("messageType", event.messageType);
    json.addProperty("decision", Json.word(event.decision));
    json.addProperty("exception", Json.headline(event.cause));
    json.addProperty("stack", Json.stack(event.cause));
    return json;
  }

  private static JsonObject stall(Stalled event) {
    JsonObject json = new JsonObject();
    json.addProperty("id", event.number);
    json.addProperty("time", event.time);
    json.addProperty("path", Json.clip(event.stall.path()));
    json.addProperty("messageType", event.stall.messageType());
    json.addProperty("kind", Json.word(event.stall.kind()));
    json.addProperty("millis", event.stall.duration().toMillis());
    json.addProperty("remedy", event.stall.remedy());
    json.addProperty("stack", Json.frames(event.stall.stack()));
    return json;
  }

  private static JsonObject letters(Map.Entry<Target, Long> entry) {
    JsonObject json = new JsonObject();
    json.addProperty("path", Json.clip(entry.getKey().path));
    json.addProperty("reason", Json.word(entry.getKey().reason));
    json.addProperty("count", entry.getValue());
    return json;
  }
}
