package dev.understudy.consumer;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.Arrays;
import java.util.concurrent.ForkJoinPool;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Holds the directions of the dependencies between the libraries' packages. */
final class ArchitectureTest {
  private static final String ROOT = "dev.understudy.";
  private static final JavaClasses LIBRARIES =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.understudy");

  @Test
  void packagesHaveNoCycles() {
    slices().matching("dev.understudy.(**)").should().beFreeOfCycles().check(LIBRARIES);
  }

  @ParameterizedTest(name = "{0} uses only {1}")
  @CsvSource({
    "runtime.memory, ''",
    "runtime.mailbox, runtime.memory",
    "runtime.log, ''",
    "runtime.time, runtime.log",
    "runtime.scheduling, runtime.log runtime.memory runtime.time",
    "runtime.waiting, runtime..",
    "event, ''",
    "spi, runtime.. event",
    "actor, runtime.. event spi",
    "blocking, runtime.. spi actor",
    "channel, runtime.. actor blocking",
    "supervisor, runtime.. event spi actor",
    "pool, runtime.. event spi actor supervisor",
    "testkit, runtime.. event spi actor supervisor",
    "micrometer, event actor",
    "console, event actor",
    "nats, event actor blocking channel supervisor pool",
    "spring.., event actor supervisor micrometer",
  })
  void aPackageUsesOnlyThoseBelowIt(String name, String below) {
    String[] allowed =
        Stream.concat(Stream.of(name), Arrays.stream(below.split(" ", -1)))
            .filter(other -> !other.isEmpty())
            .map(other -> ROOT + other)
            .toArray(String[]::new);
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
        .dependOnClassesThat()
        .belongToAnyOf(ForkJoinPool.class)
        .orShould()
        .dependOnClassesThat()
        .resideInAnyPackage("sun..", "jdk.internal..")
        .orShould()
        .callMethod(System.class, "exit", int.class)
        .check(LIBRARIES);
  }
}
