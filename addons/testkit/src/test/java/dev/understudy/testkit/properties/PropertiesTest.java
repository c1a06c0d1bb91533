package dev.understudy.testkit.properties;

import static org.junit.jupiter.api.Assertions.assertEquals;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import dev.understudy.actor.Totals;
import dev.understudy.testkit.Simulation;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;

/** Generated tests. {@code -Dunderstudy.seeds=N} runs more of them. */
class PropertiesTest {
  @Test
  void supervisionDoesWhatTheModelDoes() {
    AtomicLong compared = new AtomicLong();
    forSeeds(1_000, sim -> compared.addAndGet(new ModelRun(sim).run()));
    System.out.println(compared + " calls of hooks were compared with the model");
  }

  @Test
  void noMessageIsLostDoubledOrReorderedAndEachInstanceStopsOnce() {
    LongAdder messages = new LongAdder();
    LongAdder restarts = new LongAdder();
    forSeeds(
        2_000,
        sim -> {
          new Chaos(sim).run();
          Totals totals = sim.system().totals();
          messages.add(totals.handled() + totals.failed() + totals.deadLettered());
          restarts.add(totals.restarts());
        });
    System.out.println(messages + " messages were followed through " + restarts + " restarts");
  }

  @Test
  void aSeedReplaysItsRunExactly() {
    forSeeds(
        200,
        sim -> {
          try (Simulation again = Simulation.create(sim.seed())) {
            assertEquals(new Chaos(sim).run(), new Chaos(again).run());
            assertEquals(sim.elapsed(), again.elapsed());
          }
        });
  }

  /** Also fails on the library's own exceptions, which it logs so that its threads go on. */
  private static void forSeeds(int seeds, Simulation.Script script) {
    ListAppender<ILoggingEvent> errors = new ListAppender<>();
    errors.start();
    List<Logger> logs =
        Stream.of("dev.understudy.pool", "dev.understudy.runtime")
            .map(name -> (Logger) LoggerFactory.getLogger(name))
            .toList();
    for (Logger log : logs) {
      log.setLevel(Level.ERROR);
      log.addAppender(errors);
    }
    try {
      Simulation.forSeeds(
          seeds,
          sim -> {
            script.run(sim);
            assertEquals(List.of(), errors.list);
          });
    } finally {
      for (Logger log : logs) {
        log.setLevel(null);
        log.detachAppender(errors);
      }
    }
  }
}
