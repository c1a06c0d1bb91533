package dev.understudy.runtime.log;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.event.Listener;
import dev.understudy.fixtures.Fork;
import dev.understudy.spi.Bystander;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

class StandardErrorTest {
  private static final String FAILURE =
      "[understudy] ERROR /disk failed on a java.lang.String with java.io.IOException;"
          + " decision: STOP";
  private static final String LETTER =
      "[understudy] WARN Dead letter: a java.lang.String for /disk, as the mailbox is closed";
  private static final String REST =
      "[understudy] WARN 15 more dead letters were left out of the log; a Listener gets every one";

  /** Causes one failure and then 25 dead letters. */
  static final class Program {
    public static void main(String[] args) {
      try (ActorSystem system = ActorSystem.create()) {
        switch (args[0]) {
          case "failures" -> system.addListener(new TakesFailures());
          case "both" -> system.addListener(new TakesBoth());
          case "bystander" -> system.addListener(new Counts());
          case "removed" -> {
            Listener listener = new TakesBoth();
            system.addListener(listener);
            system.removeListener(listener);
          }
          default -> {}
        }
        ActorRef<String> disk =
            system.spawn(
                ActorSpec.of(
                    "disk",
                    () ->
                        (text, context) -> {
                          throw new IOException("no space left");
                        }));
        disk.tell("secret");
        disk.termination().join();
        for (int i = 0; i < 25; i++) {
          disk.tell("secret");
        }
      }
    }
  }

  private static class TakesFailures implements Listener {
    @Override
    public void onFailure(Failure failure) {}
  }

  private static class TakesBoth extends TakesFailures {
    @Override
    public void onDeadLetter(DeadLetter letter) {}
  }

  private static final class Counts extends TakesBoth implements Bystander {}

  private static String errorsWith(String listener, String... flags) throws Exception {
    try (Fork fork = Fork.startWithoutLogback(List.of(flags), Program.class, listener)) {
      assertEquals(0, fork.exitCode(), fork::err);
      assertEquals("", fork.out());
      return fork.err();
    }
  }

  private static List<String> kindsOfLine(String errors) {
    return errors.lines().filter(line -> line.startsWith("[understudy]")).distinct().toList();
  }

  @Test
  void withoutAProviderEventsArePrintedWithinTheLogsLimitAndWithoutContents() throws Exception {
    String errors = errorsWith("none");

    assertEquals(List.of(FAILURE, LETTER, REST), kindsOfLine(errors));
    assertEquals(10, errors.lines().filter(LETTER::equals).count());
    assertTrue(errors.contains("java.io.IOException: no space left"), errors);
    assertTrue(errors.contains("\tat " + Program.class.getName()), errors);
    assertFalse(errors.contains("secret"), errors);
  }

  @Test
  void aListenerTakesOnlyTheKindsWhoseMethodItOverrides() throws Exception {
    assertEquals(List.of(LETTER, REST), kindsOfLine(errorsWith("failures")));
    assertEquals(List.of(), kindsOfLine(errorsWith("both")));
  }

  @Test
  void anAddOnsListenerAndARemovedOneTakeNothing() throws Exception {
    assertEquals(List.of(FAILURE, LETTER, REST), kindsOfLine(errorsWith("bystander")));
    assertEquals(List.of(FAILURE, LETTER, REST), kindsOfLine(errorsWith("removed")));
  }

  @Test
  void choosingTheProviderThatDiscardsIsRespected() throws Exception {
    String flag = "-Dslf4j.provider=org.slf4j.helpers.NOP_FallbackServiceProvider";
    assertEquals(List.of(), kindsOfLine(errorsWith("none", flag)));
  }

  @Test
  void aProviderGetsEveryEventWhateverTheListenersTake() throws Exception {
    String noConfiguration = "-Dlogback.configurationFile=none.xml";
    try (Fork fork = Fork.start(List.of(noConfiguration), Program.class, "both")) {
      assertEquals(0, fork.exitCode(), fork::err);
      assertTrue(fork.out().contains("/disk failed on a java.lang.String"), fork::out);
      assertTrue(fork.out().contains("Dead letter: a java.lang.String"), fork::out);
      assertEquals(List.of(), kindsOfLine(fork.err()));
    }
  }
}
