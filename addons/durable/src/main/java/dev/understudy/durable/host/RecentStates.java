package dev.understudy.durable.host;

import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The committed states of the keys that ran last and are not stuck, which saves reading them again.
 * Only a shard's owner writes them, so they hold until a shard is gained. Confined to the engine.
 */
final class RecentStates {
  private static final long MOST_BYTES = 16 << 20;

  private final Map<String, byte[]> states = new LinkedHashMap<>();
  private final int mostKeys;
  private long bytes;

  RecentStates(int mostKeys) {
    this.mostKeys = mostKeys;
  }

  /** Takes a key's state out for the time of a run, whose outcome may turn out to be unknown. */
  byte @Nullable [] take(String key) {
    byte[] state = states.remove(key);
    bytes -= state == null ? 0 : state.length;
    return state;
  }

  void put(String key, byte[] state) {
    take(key);
    states.put(key, state);
    bytes += state.length;
    while (states.size() > mostKeys || bytes > MOST_BYTES) {
      take(states.keySet().iterator().next());
    }
  }

  void clear() {
    states.clear();
    bytes = 0;
  }
}
