package dev.understudy.runtime.message;

import com.google.common.collect.MapMaker;
import dev.understudy.actor.Propagator;
import dev.understudy.runtime.log.Log;
import dev.understudy.runtime.waiting.Participant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.MDC;

/** A system's propagators, and the logging key for the actor's path. */
public final class Propagation {
  /** A call into user code. */
  public interface Body {
    void run() throws Exception;
  }

  private static final Log log = Log.of(Propagator.class);

  private final String system;
  private final List<Propagator<?>> propagators;
  private final @Nullable String pathKey;
  private final AtomicBoolean warned = new AtomicBoolean();

  // A path costs the tree's depth to build. Weak values keep a deep tree from filling the heap.
  private final Map<Participant, String> paths = new MapMaker().weakKeys().weakValues().makeMap();
  private final Map<Participant, String> patterns =
      new MapMaker().weakKeys().weakValues().makeMap();

  public Propagation(String system, List<Propagator<?>> propagators, @Nullable String pathKey) {
    this.system = system;
    this.propagators = List.copyOf(propagators);
    this.pathKey = pathKey;
  }

  public @Nullable Object[] capture() {
    @Nullable Object[] captured = new Object[propagators.size()];
    Arrays.setAll(captured, i -> propagators.get(i).capture());
    return captured;
  }

  /**
   * Runs the body for the actor, in the context that came with the envelope.
   *
   * @param sent null for a hook, which the propagators do not surround
   */
  public void around(Participant actor, @Nullable Envelope sent, Body body) throws Exception {
    if (sent == null) {
      install(0, actor, null, body);
    } else {
      // A batch runs in the context of its first message.
      Envelope first = sent.parts().get(0) instanceof Envelope part ? part : sent;
      install(0, actor, first.context(), () -> surround(0, actor, sent, body));
    }
  }

  /**
   * Returns what runs the rest of a message's work in its context, on the calling thread.
   *
   * @param actor whose path the context has, if anybody's
   */
  public Executor contextOf(Envelope sent, @Nullable Participant actor) {
    @Nullable Object[] captured = sent.context();
    return captured == null ? Runnable::run : task -> runIn(captured, actor, task);
  }

  /** As {@link #contextOf}, for the calling thread's context. */
  public Executor currentContext() {
    @Nullable Object[] captured = capture();
    return task -> runIn(captured, null, task);
  }

  /** A propagator that throws costs the task its context, but never its run or its outcome. */
  private void runIn(@Nullable Object[] captured, @Nullable Participant actor, Runnable task) {
    boolean[] begun = {false};
    boolean[] returned = {false};
    try {
      install(
          0,
          actor,
          captured,
          () -> {
            begun[0] = true;
            task.run();
            returned[0] = true;
          });
    } catch (Throwable e) {
      if (begun[0] && !returned[0]) {
        Propagation.<RuntimeException>rethrow(e);
      }
      if (warned.compareAndSet(false, true)) {
        log.error("A propagator of {} threw outside a handler; this is logged once", system, e);
      }
      if (!begun[0]) {
        task.run();
      }
    }
  }

  @SuppressWarnings("unchecked") // code in other JVM languages throws checked exceptions anywhere
  private static <X extends Throwable> void rethrow(Throwable thrown) throws X {
    throw (X) thrown;
  }

  @SuppressWarnings("unchecked") // each propagator gets back what it captured
  private Propagator<Object> propagator(int index) {
    return (Propagator<Object>) propagators.get(index);
  }

  @SuppressWarnings("try")
  private void install(
      int index, @Nullable Participant actor, @Nullable Object @Nullable [] captured, Body body)
      throws Exception {
    if (index < propagators.size()) {
      try (AutoCloseable scope =
          propagator(index).install(captured == null ? null : captured[index])) {
        install(index + 1, actor, captured, body);
      }
    } else if (pathKey == null || actor == null) {
      body.run();
    } else {
      String before = MDC.get(pathKey); // a listener can run inside another actor's call
      try (AutoCloseable scope = MDC.putCloseable(pathKey, pathOf(actor))) {
        body.run();
      } finally {
        if (before != null) {
          MDC.put(pathKey, before);
        }
      }
    }
  }

  private String pathOf(Participant actor) {
    return paths.computeIfAbsent(actor, Participant::path);
  }

  private void surround(int index, Participant actor, Envelope sent, Body body) throws Exception {
    if (index == propagators.size()) {
      body.run();
    } else {
      new Handling(index, actor, sent, body).make();
    }
  }

  /** One call of a handler, as one propagator sees it. It cannot skip the call or hide a throw. */
  private final class Handling implements Propagator.Call<Object> {
    private final int index;
    private final Participant actor;
    private final Envelope sent;
    private final Body body;
    private boolean begun;
    private @Nullable Throwable thrown;

    Handling(int index, Participant actor, Envelope sent, Body body) {
      this.index = index;
      this.actor = actor;
      this.sent = sent;
      this.body = body;
    }

    void make() throws Exception {
      propagator(index).around(this);
      if (thrown != null) {
        Propagation.<Exception>rethrow(thrown);
      } else if (!begun) {
        throw misuse("returned without calling proceed");
      }
    }

    private IllegalStateException misuse(String what) {
      return new IllegalStateException(propagator(index).getClass().getName() + ".around " + what);
    }

    @Override
    public void proceed() throws Exception {
      if (begun) {
        throw misuse("called proceed twice; use ActorSpec.withAttempts to try a message again");
      }
      begun = true;
      try {
        surround(index + 1, actor, sent, body);
      } catch (Throwable e) {
        thrown = e;
        throw e;
      }
    }

    @Override
    public String system() {
      return system;
    }

    @Override
    public String path() {
      return pathOf(actor);
    }

    @Override
    public String pathPattern() {
      return patterns.computeIfAbsent(actor, Participant::pathPattern);
    }

    @Override
    public String messageType() {
      return sent.parts().get(0) instanceof Envelope first ? first.type() : sent.type();
    }

    @Override
    public List<Object> contexts() {
      List<Object> contexts = new ArrayList<>();
      for (Object part : sent.parts()) {
        @Nullable Object[] captured = part instanceof Envelope each ? each.context() : null;
        Object context = captured == null ? null : captured[index];
        if (context != null) {
          contexts.add(context);
        }
      }
      return contexts;
    }
  }
}
