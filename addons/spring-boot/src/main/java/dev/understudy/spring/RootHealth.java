package dev.understudy.spring;

import static dev.understudy.spring.UnderstudyAutoConfiguration.ROOT;
import static java.util.stream.Collectors.joining;

import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Totals;
import dev.understudy.event.Failure;
import dev.understudy.event.Listener;
import dev.understudy.supervisor.Supervisor;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.ListableBeanFactory;

/** The health of the root supervisors, in terms that both versions of Boot can be given. */
final class RootHealth {
  record Reading(String status, Map<String, Object> details) {}

  private final List<Watch> roots;

  /** Watches {@code rootSupervisor}, or without one, each supervisor bean at the top of a tree. */
  RootHealth(ListableBeanFactory beans) {
    roots =
        beans.containsBean(ROOT)
            ? List.of(new Watch(beans.getBean(ROOT, Supervisor.class)))
            : BeanFactoryUtils.beansOfTypeIncludingAncestors(beans, Supervisor.class, false, true)
                .values()
                .stream()
                .filter(supervisor -> supervisor.path().lastIndexOf('/') == 0)
                .map(Watch::new)
                .toList();
    roots.forEach(watch -> watch.root.system().addListener(watch));
  }

  Reading read() {
    Throwable cause =
        roots.stream().map(Watch::cause).filter(Objects::nonNull).findFirst().orElse(null);
    boolean ended = roots.stream().anyMatch(watch -> watch.end.isDone());
    List<Totals> totals =
        roots.stream()
            .map(watch -> watch.root.system())
            .distinct()
            .map(ActorSystem::totals)
            .toList();
    Map<String, Object> details = new LinkedHashMap<>();
    details.put("root", roots.stream().map(watch -> watch.path).collect(joining(", ")));
    details.put("restarts", totals.stream().mapToLong(Totals::restarts).sum());
    details.put("deadLetters", totals.stream().mapToLong(Totals::deadLettered).sum());
    if (cause != null) {
      details.put("error", cause.toString());
    }
    return new Reading(cause != null ? "DOWN" : ended ? "OUT_OF_SERVICE" : "UP", details);
  }

  /** A root that has given up ends only after its other children have drained, so this listens. */
  private static final class Watch implements Listener {
    final Supervisor root;
    final String path;
    final CompletableFuture<Exit> end;
    private volatile @Nullable Throwable gaveUp;

    Watch(Supervisor root) {
      this.root = root;
      this.path = root.path();
      this.end = root.termination();
    }

    @Override
    public void onFailure(Failure failure) {
      if (failure.decision() == Failure.Decision.STOP && failure.path().equals(path)) {
        gaveUp = failure.cause();
      }
    }

    @Nullable Throwable cause() {
      Exit exit = end.getNow(null);
      return exit == null ? gaveUp : exit.failure().orElse(null);
    }
  }
}
