package dev.understudy.benchmarks.scaling;

import com.google.common.collect.ImmutableList;
import dev.understudy.benchmarks.scaling.Scene.Cost;
import dev.understudy.pool.Routing;
import dev.understudy.supervisor.Policy;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;
import java.util.regex.Pattern;

/** Runs each operation at one size and at ten times that, and prints the ratios of the costs. */
public final class Scaling {
  private interface Trial {
    Cost run(Scene scene, int size) throws InterruptedException;
  }

  private record Operation(String id, Trial trial) {}

  private static final ImmutableList<Operation> OPERATIONS =
      ImmutableList.of(
          new Operation("pause-in-pipeline", Sends::hopInFullPipeline),
          new Operation("pause-on-deep-actor", Sends::pauseOnDeepActor),
          new Operation("send-to-full-pool", Sends::toFullPool),
          new Operation(
              "send-round-robin",
              (scene, size) -> Sends.pastEndedWorkers(scene, size, Routing.roundRobin())),
          new Operation(
              "send-by-key",
              (scene, size) -> Sends.pastEndedWorkers(scene, size, Routing.byKey(step -> null))),
          new Operation(
              "send-broadcast",
              (scene, size) -> Sends.pastEndedWorkers(scene, size, Routing.broadcast())),
          new Operation("select-case", Sends::caseOfSelect),
          new Operation(
              "restart-one-for-one",
              (scene, size) -> Restarts.ofNewestChild(scene, size, Policy.oneForOne())),
          new Operation(
              "restart-rest-for-one",
              (scene, size) -> Restarts.ofNewestChild(scene, size, Policy.restForOne())),
          new Operation("restart-newest-first", Restarts::newestFirst),
          new Operation("restart-chain", Restarts::levelOfChain),
          new Operation("stop-child", Stops::ofOneChild),
          new Operation(
              "stop-balanced-pool",
              (scene, size) -> Stops.ofIdlePool(scene, size, Routing.balanced())),
          new Operation(
              "stop-round-robin-pool",
              (scene, size) -> Stops.ofIdlePool(scene, size, Routing.roundRobin())),
          new Operation("stop-failing-pool", Stops::ofFailingPool),
          new Operation("stop-failing-essentials", Stops::ofFailingEssentials),
          new Operation("stop-repeated", Stops::repeated),
          new Operation("stop-chain", Stops::ofChainThatIsDown));

  private Scaling() {}

  /** Returns the ids of the operations in which the pattern is found. */
  public static List<String> ids(Pattern only) {
    return OPERATIONS.stream().map(Operation::id).filter(only.asPredicate()).toList();
  }

  /** Prints a Markdown table of the medians of so many rounds, after one that warms up. */
  public static void run(List<String> ids, int size, int rounds, PrintStream out)
      throws InterruptedException {
    out.printf(
        Locale.ROOT,
        "| Operation | ns at %1$,d | ns at %2$,d | Ratio | Bytes at %1$,d | Bytes at %2$,d | Ratio |%n",
        size,
        10 * size);
    out.println("|---|--:|--:|--:|--:|--:|--:|");
    for (Operation operation : OPERATIONS) {
      if (ids.contains(operation.id)) {
        List<Cost> small = new ArrayList<>();
        List<Cost> large = new ArrayList<>();
        Cost unused = cost(operation, 10 * size);
        for (int round = 0; round < rounds; round++) {
          small.add(cost(operation, size));
          large.add(cost(operation, 10 * size));
        }
        out.printf(
            "| `%s` | %s | %s |%n",
            operation.id, compare(small, large, Cost::nanos), compare(small, large, Cost::bytes));
      }
    }
  }

  private static Cost cost(Operation operation, int size) throws InterruptedException {
    try (Scene scene = new Scene()) {
      return operation.trial.run(scene, size);
    }
  }

  private static String compare(List<Cost> small, List<Cost> large, ToDoubleFunction<Cost> figure) {
    double before = median(small, figure);
    double after = median(large, figure);
    return String.format(Locale.ROOT, "%,.0f | %,.0f | %.1f", before, after, after / before);
  }

  private static double median(List<Cost> costs, ToDoubleFunction<Cost> figure) {
    return costs.stream().mapToDouble(figure).sorted().toArray()[costs.size() / 2];
  }
}
