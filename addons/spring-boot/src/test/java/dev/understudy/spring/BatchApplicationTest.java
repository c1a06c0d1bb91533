package dev.understudy.spring;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Lane;
import dev.understudy.fixtures.Fork;
import dev.understudy.fixtures.Rig;
import dev.understudy.supervisor.Supervisor;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;

/** When the JVM of an application without a web server exits. */
class BatchApplicationTest {
  @ImportAutoConfiguration(UnderstudyAutoConfiguration.class)
  static final class Batch {
    public static void main(String[] arguments) {
      ConfigurableApplicationContext context =
          new SpringApplicationBuilder(Batch.class).web(WebApplicationType.NONE).run(arguments);
      if (context.getEnvironment().containsProperty("actor")) {
        Thread main = Thread.currentThread();
        context
            .getBean(Supervisor.class)
            .start(
                ActorSpec.<Thread>of(() -> (thread, self) -> report(thread, context))
                    .withLane(Lane.blocking()))
            .tell(main);
      }
    }

    /** Says what became of the JVM after main: it is exiting, or it is being kept. */
    private static void report(Thread main, ConfigurableApplicationContext context)
        throws InterruptedException {
      main.join();
      Rig.until(() -> context.isClosed() || isKept());
      System.out.println(context.isClosed() ? "handled in the drain" : "kept alive");
      if (!context.isClosed()) {
        new Thread(context::close).start();
      }
    }

    private static boolean isKept() {
      return Thread.getAllStackTraces().entrySet().stream()
          .anyMatch(
              thread ->
                  !thread.getKey().isDaemon()
                      && thread.getKey().getName().endsWith("keep-alive")
                      && List.of(thread.getValue()).toString().contains("CountDownLatch"));
    }
  }

  private static String outputOf(String... arguments) throws Exception {
    try (Fork batch = Fork.start(List.of("-XX:TieredStopAtLevel=1"), Batch.class, arguments)) {
      assertEquals(0, batch.exitCode(), batch.err());
      return batch.out();
    }
  }

  @Test
  void exitsWhenMainReturnsAndThereIsNoActor() throws Exception {
    outputOf();
  }

  @Test
  void anActorKeepsItAliveUntilTheContextCloses() throws Exception {
    assertTrue(outputOf("--actor").contains("kept alive"));
  }

  @Test
  void asADaemonItExitsAfterTheActorsHaveDrained() throws Exception {
    assertTrue(outputOf("--actor", "--understudy.daemon=on").contains("handled in the drain"));
  }
}
