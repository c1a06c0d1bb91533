package dev.understudy.testkit;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.api.TestTemplate;
import org.junit.jupiter.api.extension.ExtendWith;

/**
 * Marks a JUnit Jupiter test that runs once for each seed from 0, with a new {@link Simulation}
 * behind the parameters that {@link TestKitExtension} supplies. A failure names its seed.
 *
 * <p>The system property {@code understudy.seeds} replaces the number of seeds, and {@code
 * understudy.seed} runs that seed alone.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.METHOD, ElementType.ANNOTATION_TYPE})
@TestTemplate
@ExtendWith({SeededRuns.class, TestKitExtension.class})
@SuppressWarnings("exports") // only JUnit creates the provider, and the package is open to it
public @interface SimulatedTest {
  /** Returns how many seeds to run, at least 1. */
  int seeds() default 10;
}
