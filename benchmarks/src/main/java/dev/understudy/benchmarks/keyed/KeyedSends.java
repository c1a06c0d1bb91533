package dev.understudy.benchmarks.keyed;

import static com.google.common.base.Preconditions.checkState;

import com.google.common.math.Quantiles;
import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.benchmarks.stage.Stage;
import dev.understudy.pool.Keyed;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** One sender goes round many active keys. A batch ends when each key has handled all its mail. */
public final class KeyedSends {
  private static final int LAPS = 50;

  /** A message. The key is for those who look it up, and the index for those who need not. */
  record Letter(String key, int index) {}

  /** The state of one receiver, the same for every contender. */
  static final class Counter {
    private final Semaphore done;
    private int received;

    Counter(Semaphore done) {
      this.done = done;
    }

    void count() {
      if (++received % LAPS == 0) {
        done.release();
      }
    }
  }

  /** The receivers, and the way to them. */
  interface Post extends AutoCloseable {
    void send(Letter letter);

    /** Runs the work in a handler of the same runtime. */
    void inActor(Runnable work);

    @Override
    void close();
  }

  /** Who is measured. */
  public enum Contender {
    /** {@code ref(key).tell}, with a new reference for each send. */
    KEYED,
    /** As {@link #KEYED}, with an idle timeout and a {@code maxActive} that are not reached. */
    LIMITED,
    /** Plain actors, whose references the sender has in a list. */
    PLAIN,
    /** A Pekko parent with a map of its children. */
    PEKKO
  }

  private KeyedSends() {}

  /** Returns the median rate of the batches after a warm-up, in messages a second. */
  public static double measure(Contender contender, boolean fromActor, int keys, long warmUpNanos)
      throws InterruptedException {
    List<Letter> letters =
        IntStream.range(0, keys).mapToObj(i -> new Letter("key-" + i, i)).toList();
    Semaphore done = new Semaphore(0);
    List<Double> rates = new ArrayList<>();
    try (Post post = open(contender, keys, done)) {
      Runnable lap = () -> letters.forEach(post::send);
      long warm = System.nanoTime() + warmUpNanos;
      while (rates.size() < 5 || System.nanoTime() < warm + warmUpNanos / 3) {
        long began = System.nanoTime();
        for (int i = 0; i < LAPS; i++) {
          if (fromActor) {
            post.inActor(lap);
          } else {
            lap.run();
          }
        }
        checkState(
            done.tryAcquire(keys, Stage.PATIENCE.toSeconds(), TimeUnit.SECONDS),
            "not every key got its mail");
        if (began >= warm) {
          rates.add(1e9 * LAPS * keys / (System.nanoTime() - began));
        }
      }
    }
    checkState(done.availablePermits() == 0, "a key got too much mail");
    return Quantiles.median().compute(rates);
  }

  private static Post open(Contender contender, int keys, Semaphore done) {
    if (contender == Contender.PEKKO) {
      return new PekkoParent(done);
    }
    ActorSystem system = ActorSystem.create();
    if (contender == Contender.PLAIN) {
      ActorSpec<Letter> spec = ActorSpec.of(() -> receiver(done));
      List<ActorRef<Letter>> refs =
          IntStream.range(0, keys).mapToObj(i -> system.spawn(spec)).toList();
      return new Ours(system, letter -> refs.get(letter.index).tell(letter));
    }
    Keyed.Builder<String, Letter> builder = Keyed.builder("keys", key -> receiver(done));
    if (contender == Contender.LIMITED) {
      builder.maxActive(2 * keys).idleTimeout(Stage.PATIENCE);
    }
    Keyed<String, Letter> group = builder.build(system);
    return new Ours(system, letter -> group.ref(letter.key).tell(letter));
  }

  private static Actor<Letter> receiver(Semaphore done) {
    Counter counter = new Counter(done);
    return (letter, context) -> counter.count();
  }

  private record Ours(ActorSystem system, Consumer<Letter> way, ActorRef<Runnable> sender)
      implements Post {
    Ours(ActorSystem system, Consumer<Letter> way) {
      this(system, way, system.spawn(ActorSpec.<Runnable>handling("sender", Runnable::run)));
    }

    @Override
    public void send(Letter letter) {
      way.accept(letter);
    }

    @Override
    public void inActor(Runnable work) {
      sender.tell(work);
    }

    @Override
    public void close() {
      system.close();
    }
  }
}
