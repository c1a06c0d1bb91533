package dev.understudy.supervisor;

import static dev.understudy.supervisor.Stage.HOUR;
import static dev.understudy.supervisor.Stage.crash;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.actor.Parent;
import dev.understudy.fixtures.Rig;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A failure promises a retry only if the supervisors above do not give up. */
class RetryReportTest {
  @RegisterExtension final Rig rig = new Rig();

  private static Supervisor restartingOnce(Parent parent) {
    return Supervisor.create(parent, "app", Policy.oneForOne().withMaxRestarts(1, HOUR));
  }

  private List<String> reportsOfAHopelessMessageUnder(Supervisor supervisor) {
    supervisor.start(new Stage().actor("mailer").withAttempts(10)).tell(crash());
    supervisor.termination().join();
    rig.assertLedger(1);
    assertEquals(1, rig.system().totals().failed());
    return rig.events.failures().stream()
        .filter(failure -> failure.message().isPresent())
        .map(failure -> failure.decision() + " " + failure.willRetry())
        .toList();
  }

  @Test
  void supervisorAtTheTopGivesUp() {
    assertEquals(
        List.of("RESTART true", "ESCALATE false"),
        reportsOfAHopelessMessageUnder(restartingOnce(rig.system())));
  }

  @Test
  void supervisorIsRestartedAndThenItsParentGivesUp() {
    assertEquals(
        List.of("RESTART true", "ESCALATE true", "RESTART true", "ESCALATE false"),
        reportsOfAHopelessMessageUnder(restartingOnce(restartingOnce(rig.system()))));
  }
}
