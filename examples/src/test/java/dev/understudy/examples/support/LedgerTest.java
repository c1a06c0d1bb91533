package dev.understudy.examples.support;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.fixtures.Rig;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class LedgerTest {
  @RegisterExtension final Rig rig = new Rig();

  @Test
  void aMessageThatWasNotCountedGivesAFailingExitCode() {
    Ledger ledger = new Ledger();
    ActorRef<String> actor =
        rig.system().spawn(ActorSpec.<String>of(() -> (message, context) -> {}));
    ledger.tell(actor, "counted");
    actor.tell("not counted");
    rig.system().close();

    assertEquals(1, ledger.report(rig.system().totals()));
    ledger.tell(actor, "refused, so counted on both sides");
    assertEquals(-1, ledger.open(rig.system().totals()));
  }
}
