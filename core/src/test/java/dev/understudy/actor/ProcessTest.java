package dev.understudy.actor;

import static dev.understudy.actor.Stage.assertMentions;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.fixtures.Fork;
import dev.understudy.fixtures.Rig;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

@Execution(ExecutionMode.CONCURRENT)
class ProcessTest {
  private static Fork start(String program) throws IOException {
    return Fork.start(List.of("-Xmx64m"), Programs.class, program);
  }

  private static String outputOf(String program, int exitCode) throws Exception {
    try (Fork fork = start(program)) {
      assertEquals(exitCode, fork.exitCode(), () -> fork.out() + fork.err());
      return fork.out();
    }
  }

  @Test
  void closeLogsForWhomItWaits() throws Exception {
    try (Fork fork = start("slow-close")) {
      Rig.until(() -> (fork.out() + fork.err()).contains("still waits for /straggler"));
      fork.input().close();
      assertEquals(0, fork.exitCode());
    }
  }

  @Test
  void stuckHandlerIsNamedAndDoesNotKeepTheJvmAlive() throws Exception {
    assertMentions(outputOf("stuck", 0), "1 stuck", "/stubborn is abandoned", "ignoringInterrupts");
  }

  @Test
  void exitInAHandlerDoesNotWaitForTheHooksDeadline() throws Exception {
    assertFalse(outputOf("exit", 3).contains("still waits"));
  }

  @Test
  void hookDrainsWhenTheJvmExits() throws Exception {
    assertMentions(outputOf("hook", 0), "drained");
  }

  @Test
  void closeRemovesTheHook() throws Exception {
    assertMentions(outputOf("unhook", 0), "collected");
  }

  @Test
  void openSystemKeepsTheJvmAlive() throws Exception {
    try (Fork fork = start("open")) {
      Rig.until(() -> (fork.out() + fork.err()).contains("/late is "));
      fork.input().close();
      assertEquals(0, fork.exitCode());
      assertMentions(fork.out(), "still here");
    }
  }

  @Test
  void daemonSystemLetsTheJvmExit() throws Exception {
    assertFalse(outputOf("daemon", 0).contains("still here"));
  }

  @Test
  void answeredAsksKeepNeitherRepliesNorTimers() throws Exception {
    assertMentions(outputOf("asks", 0), "1000000000 bytes");
  }

  @Test
  @DisabledOnOs(OS.WINDOWS)
  void pauseOfTheWholeJvmIsNoStall() throws Exception {
    try (Fork fork = start("pause")) {
      Rig.until(() -> fork.out().contains("ready"));
      Process signals =
          new ProcessBuilder(
                  "sh", "-c", "kill -STOP $0; echo; read line; kill -CONT $0", pidOf(fork))
              .start();
      assertEquals('\n', signals.getInputStream().read());
      assertFalse(fork.process().waitFor(2_500, TimeUnit.MILLISECONDS));
      fork.input().close();
      signals.getOutputStream().close();
      assertEquals(0, signals.waitFor());
      assertEquals(0, fork.exitCode());
      assertMentions(fork.out(), "handled 1,", "stalls 0");
    }
  }

  @Test
  void logThatThrowsAndHangsStopsNoTurnTimerOrClose() throws Exception {
    assertMentions(outputOf("bad-log", 0), "TimeoutException", "failed 20,");
  }

  @Test
  void logThatIsBehindAtTheExitGetsItsLinesInOrderWithTheirMdc() throws Exception {
    assertTrue(outputOf("slow-log", 0).matches("(?s).*<0>.*<1>.*<2>.*"));
  }

  @Test
  void listenerMayExitTheJvm() throws Exception {
    assertFalse(outputOf("listener-exit", 4).contains("still waits"));
  }

  @Test
  void timerThreadSurvivesAFullHeap() throws Exception {
    assertMentions(outputOf("full-heap", 0), "TimeoutException");
  }

  @Test
  void jvmOutlivesChainedCodeThatClosedItsSystem() throws Exception {
    assertMentions(outputOf("chained", 0), "saved");
  }

  private static String pidOf(Fork fork) {
    return Long.toString(fork.process().pid());
  }
}
