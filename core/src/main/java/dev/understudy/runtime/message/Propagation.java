package dev.understudy.runtime.message;

import com.google.common.collect.MapMaker;
import dev.understudy.actor.Propagator;
import dev.understudy.runtime.waiting.Participant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.MDC;

/** A system's propagators, and the logging key for the actor's path. */
public final class Propagation {
  /** A call into user code. */
  public interface Body {
    void run() throws Exception;
  }

  private final List<Propagator<?>> propagators;
  private final @Nullable String pathKey;

  /** A path costs the tree's depth to build. Weak values keep a deep tree from filling the heap. */
  private final Map<Participant, String> paths = new MapMaker().weakKeys().weakValues().makeMap();

  public Propagation(List<Propagator<?>> propagators, @Nullable String pathKey) {
    this.propagators = List.copyOf(propagators);
    this.pathKey = pathKey;
  }

  public @Nullable Object[] capture() {
    @Nullable Object[] captured = new Object[propagators.size()];
    Arrays.setAll(captured, i -> propagators.get(i).capture());
    return captured;
  }

  /** Runs the body for the actor, in the context that came with the envelope, if there is one. */
  public void around(Participant actor, @Nullable Envelope sent, Body body) throws Exception {
    nest(0, actor, sent == null ? null : sent.context(), body);
  }

  @SuppressWarnings({"unchecked", "try"}) // each propagator gets back what it captured
  private void nest(int index, Participant actor, @Nullable Object @Nullable [] captured, Body body)
      throws Exception {
    if (index < propagators.size()) {
      Propagator<Object> propagator = (Propagator<Object>) propagators.get(index);
      try (AutoCloseable scope = propagator.install(captured == null ? null : captured[index])) {
        nest(index + 1, actor, captured, body);
      }
    } else if (pathKey == null) {
      body.run();
    } else {
      try (AutoCloseable scope =
          MDC.putCloseable(pathKey, paths.computeIfAbsent(actor, Participant::path))) {
        body.run();
      }
    }
  }
}
