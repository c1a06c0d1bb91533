package dev.understudy.pool.routing;

import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.tree.Node;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Deals equal turns to a pool's open workers. They fill the first {@code size} places of an array,
 * and the last takes the place of one that leaves. Changed under this lock and read without it: a
 * stale place still holds a worker, and each is looked at before it is given out.
 */
final class RoundRobin {
  private final AtomicReferenceArray<ActorCell<?>> places;
  private final IdentityHashMap<Node, Integer> placeOf = new IdentityHashMap<>();
  private final AtomicLong dealt = new AtomicLong();
  private volatile int size;

  RoundRobin(List<ActorCell<?>> workers) {
    places = new AtomicReferenceArray<>(workers.toArray(ActorCell<?>[]::new));
    workers.forEach(worker -> placeOf.put(worker, placeOf.size()));
    size = workers.size();
  }

  /** Returns the worker whose turn it is, or null if none is open. */
  @Nullable ActorCell<?> next() {
    return openAt(dealt.getAndIncrement());
  }

  boolean hasOpen() {
    return openAt(0) != null;
  }

  private @Nullable ActorCell<?> openAt(long turn) {
    for (int count = size; count > 0; count = size) {
      ActorCell<?> worker = places.get(Math.floorMod(turn, count));
      if (!worker.isClosed()) {
        return worker;
      }
      remove(worker);
    }
    return null;
  }

  synchronized void remove(Node worker) {
    Integer place = placeOf.remove(worker);
    if (place != null) {
      int left = placeOf.size();
      ActorCell<?> last = places.get(left);
      places.set(place, last);
      placeOf.replace(last, place);
      size = left;
    }
  }
}
