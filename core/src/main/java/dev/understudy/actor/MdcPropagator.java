package dev.understudy.actor;

import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.MDC;

/** Replaces the whole mapped diagnostic context for the length of a call. */
final class MdcPropagator implements Propagator<Map<String, String>> {
  @Override
  public @Nullable Map<String, String> capture() {
    return MDC.getCopyOfContextMap();
  }

  @Override
  public AutoCloseable install(@Nullable Map<String, String> context) {
    Map<String, String> before = capture();
    set(context);
    return () -> set(before);
  }

  private static void set(@Nullable Map<String, String> context) {
    if (context == null) {
      MDC.clear();
    } else {
      MDC.setContextMap(context);
    }
  }
}
