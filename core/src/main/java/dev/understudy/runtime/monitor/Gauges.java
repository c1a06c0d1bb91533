package dev.understudy.runtime.monitor;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.collect.ImmutableListMultimap;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Multimaps;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Cancellable;
import dev.understudy.actor.Snapshot;
import dev.understudy.runtime.log.Log;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import java.util.function.Supplier;

/** The figures that others have added to the nodes of one system. Safe for any thread. */
public final class Gauges {
  private static final Log log = Log.of(ActorSystem.class);

  private final List<Source> sources = new CopyOnWriteArrayList<>();

  /** Adds figures to the node at the path, whether or not there is one now. */
  public Cancellable add(String path, Supplier<Map<String, Long>> gauges) {
    checkNotNull(path, "the path must not be null");
    checkArgument(path.startsWith("/"), "a path begins with a slash, got \"%s\"", path);
    Source source = new Source(path, checkNotNull(gauges, "gauges must not be null"));
    sources.add(source);
    return () -> sources.remove(source);
  }

  /** Returns what reads the figures of each node, for one snapshot. */
  Function<Snapshot, Map<String, Long>> reader() {
    // By name first, since a path costs its depth.
    ImmutableListMultimap<String, Source> byName =
        Multimaps.index(sources, source -> source.path.substring(source.path.lastIndexOf('/') + 1));
    return view -> {
      List<Source> named = byName.get(view.kind() == Snapshot.Kind.SYSTEM ? "" : view.name());
      return named.isEmpty() ? Map.of() : read(named, view.path());
    };
  }

  private static Map<String, Long> read(List<Source> sources, String path) {
    ImmutableMap.Builder<String, Long> all = ImmutableMap.builder();
    sources.stream().filter(source -> source.path.equals(path)).forEach(s -> all.putAll(s.read()));
    return all.buildKeepingLast();
  }

  private static final class Source {
    private final String path;
    private final Supplier<Map<String, Long>> gauges;
    private volatile boolean warned;

    Source(String path, Supplier<Map<String, Long>> gauges) {
      this.path = path;
      this.gauges = gauges;
    }

    Map<String, Long> read() {
      try {
        return ImmutableMap.copyOf(gauges.get());
      } catch (RuntimeException e) {
        if (!warned) {
          warned = true;
          log.warn("The gauges of {} could not be read, and are left out", path, e);
        }
        return Map.of();
      }
    }
  }
}
