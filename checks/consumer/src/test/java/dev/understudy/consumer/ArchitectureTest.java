package dev.understudy.consumer;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import java.util.concurrent.ForkJoinPool;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Holds the directions of the dependencies between the libraries' packages. */
final class ArchitectureTest {
  private static final String ROOT = "dev.understudy.";
  private static final JavaClasses LIBRARIES =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.understudy");

  /** The packages of core, each of which uses only those before it. */
  private static final List<String> CORE =
      List.of(
          "runtime.memory",
          "runtime.log",
          "runtime.naming",
          "runtime.mailbox",
          "runtime.time",
          "runtime.scheduling",
          "runtime.waiting",
          "event",
          "actor",
          "spi",
          "runtime.api",
          "runtime.message",
          "runtime.report",
          "runtime.lanes",
          "runtime.tree",
          "runtime.send",
          "runtime.ask",
          "runtime.cell",
          "runtime.supervision",
          "runtime.monitor",
          "runtime.system",
          "blocking",
          "channel",
          "topic");

  private static final List<String> POOL =
      List.of("pool.workers", "pool.routing", "pool.executor", "pool.map", "pool.keyed");
  private static final List<String> NATS =
      List.of("nats.format", "nats.connection", "nats.stream", "nats.call", "nats.serving");
  private static final List<String> DURABLE =
      List.of("durable.format", "durable.store", "durable.host", "durable.engine");

  /** The one exception to the order. */
  private static final String SEAM = "dev\\.understudy\\.actor\\.Seam(\\$.*)?";

  private static Stream<List<String>> orders() {
    return Stream.of(CORE, POOL, NATS, DURABLE);
  }

  private static String[] qualified(Stream<String> names) {
    return names.map(name -> ROOT + name).toArray(String[]::new);
  }

  @ParameterizedTest
  @MethodSource("orders")
  void aPackageUsesNoneThatComeAfterIt(List<String> order) {
    for (int i = 0; i < order.size() - 1; i++) {
      noClasses()
          .that()
          .resideInAPackage(ROOT + order.get(i))
          .and()
          .haveNameNotMatching(SEAM)
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(qualified(order.stream().skip(i + 1L)))
          .check(LIBRARIES);
    }
  }

  @Test
  void everyInnerPackageHasAPlaceInAnOrder() {
    classes()
        .that()
        .resideInAnyPackage(
            qualified(Stream.of("runtime..", "pool.*..", "nats.*..", "durable.*..")))
        .should()
        .resideInAnyPackage(qualified(orders().flatMap(List::stream)))
        .check(LIBRARIES);
  }

  @Test
  void theActorPackageIsThePublicTypesAndTheSeam() {
    classes()
        .that()
        .resideInAPackage(ROOT + "actor")
        .and()
        .areTopLevelClasses()
        .and()
        .haveNameNotMatching(SEAM + "|.*package-info")
        .should()
        .bePublic()
        .check(LIBRARIES);
  }

  @Test
  void poolsAndNatsKeepOnlyPublicTypesAtTheTop() {
    classes()
        .that()
        .resideInAnyPackage(ROOT + "pool", ROOT + "nats")
        .and()
        .areTopLevelClasses()
        .and()
        .haveNameNotMatching(".*package-info")
        .should()
        .bePublic()
        .check(LIBRARIES);
  }

  @ParameterizedTest(name = "{0} uses only {1}")
  @CsvSource({
    "runtime.., event actor spi",
    "actor, runtime.. event spi",
    "blocking, runtime.. spi actor",
    "channel, runtime.. actor blocking",
    "topic, runtime.. event actor",
    "supervisor, runtime.. event spi actor",
    "pool.., runtime.. event spi actor blocking supervisor",
    "testkit, runtime.. event spi actor supervisor",
    "micrometer, event spi actor",
    "console, event spi actor",
    "durable.., actor blocking supervisor pool runtime.log",
    "nats.., runtime.log runtime.tree event actor blocking channel supervisor pool",
    "spring.., event actor supervisor pool micrometer console durable",
  })
  void aPartUsesOnlyThoseBelowIt(String name, String below) {
    String[] allowed = qualified(Stream.concat(Stream.of(name), Stream.of(below.split(" ", -1))));
    classes()
        .that()
        .resideInAPackage(ROOT + name)
        .should()
        .onlyDependOnClassesThat(
            resideInAnyPackage(allowed).or(resideOutsideOfPackage("dev.understudy..")))
        .check(LIBRARIES);
  }

  @Test
  void nothingUsesTheCommonPoolOrTheJdksInternals() {
    noClasses()
        .should()
        .callMethod(ForkJoinPool.class, "commonPool")
        .orShould()
        .dependOnClassesThat()
        .resideInAnyPackage("sun..", "jdk.internal..")
        .orShould()
        .callMethod(System.class, "exit", int.class)
        .check(LIBRARIES);
  }
}
