package dev.understudy.pool;

import static dev.understudy.fixtures.Rig.PATIENCE;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Reply;
import dev.understudy.actor.Snapshot;
import dev.understudy.event.DeadLetter;
import dev.understudy.fixtures.Rig;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What the tests of keyed groups share: actors that do as they are told, and keep a diary. */
abstract class KeyedCase {
  /** A message that is its own handler. */
  interface Step {
    void run(Context<Step> context) throws Exception;
  }

  record Note(Object text) implements Step {
    @Override
    public void run(Context<Step> context) {}
  }

  static final Step NOTHING = context -> {};

  @RegisterExtension final Rig rig = new Rig();
  final IOException cause = new IOException("the cause");
  final Step crash =
      context -> {
        throw cause;
      };

  /** What a key does in its next {@code onStop}. */
  final Map<String, Step> atStop = new ConcurrentHashMap<>();

  private final Map<String, Queue<String>> diaries = new ConcurrentHashMap<>();

  Keyed.Builder<String, Step> keys() {
    return Keyed.builder("keys", this::actorFor);
  }

  /** As {@link #keys}, for actors that are held on their threads. */
  Keyed.Builder<String, Step> blockingKeys() {
    return keys().configure(spec -> spec.withLane(Lane.blocking()));
  }

  Actor<Step> actorFor(String key) {
    Queue<String> diary = diaries.computeIfAbsent(key, any -> new ConcurrentLinkedQueue<>());
    diary.add("start");
    return new Actor<>() {
      @Override
      public void receive(Step step, Context<Step> context) throws Exception {
        if (step instanceof Note note) {
          diary.add(note.text.toString());
        }
        step.run(context);
      }

      @Override
      public void onStop(Context<Step> context, Exit exit) throws Exception {
        Step last = atStop.remove(key);
        if (last != null) {
          last.run(context);
        }
        diary.add(exit.reason().name());
      }
    };
  }

  /** Returns the key's starts, notes and exits so far. */
  String diary(String key) {
    return String.join(" ", diaries.getOrDefault(key, new ConcurrentLinkedQueue<>()));
  }

  void awaitDiary(String key, String expected) {
    await()
        .atMost(PATIENCE)
        .pollInterval(Duration.ofMillis(2))
        .until(() -> diary(key), expected::equals);
  }

  /** Sends one ask, and waits until it is answered. */
  static void ping(ActorRef<Step> ref) {
    ref.ask(KeyedCase::pong, PATIENCE).join();
  }

  static Step pong(Reply<Boolean> reply) {
    return context -> reply.complete(true);
  }

  boolean isIn(Snapshot.State state, String path) {
    return rig.system().snapshot().stream()
        .anyMatch(node -> node.path().equals(path) && node.state() == state);
  }

  void awaitIdle() throws InterruptedException {
    assertTrue(rig.system().awaitIdle(PATIENCE));
  }

  List<DeadLetter.Reason> deadLetters() {
    return rig.events.deadLetters().stream().map(DeadLetter::reason).toList();
  }
}
