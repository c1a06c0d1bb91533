package dev.understudy.testkit;

import static java.time.Duration.ofHours;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** The code on the manual's testing page. */
@ExtendWith(TestKitExtension.class)
class TestingSnippetsTest {
  /** Passes each note on an hour later. */
  record Reminder(ActorRef<String> out) implements Actor<String> {
    @Override
    public void receive(String note, Context<String> context) {
      if (note.isBlank()) {
        throw new IllegalArgumentException("a note must say something");
      } else if (note.startsWith("due: ")) {
        out.tell(note);
      } else {
        context.after(ofHours(1), "due: " + note);
      }
    }
  }

  @SimulatedTest
  void remindsAfterAnHour(Simulation sim, Probe<String> out) {
    ActorRef<String> reminder = sim.spawn(ActorSpec.of(() -> new Reminder(out.ref())));
    reminder.tell("water the plants");
    out.expectNoMessage(ofMinutes(59));
    sim.advance(ofMinutes(1));
    assertEquals(List.of("due: water the plants"), out.drain());
  }

  @Test
  void refusesABlankNote(TestKit kit, Probe<String> out) {
    ActorRef<String> reminder = kit.spawn(ActorSpec.of(() -> new Reminder(out.ref())));
    reminder.tell(" ");
    kit.expectFailure(IllegalArgumentException.class);
    assertEquals(Exit.Reason.FAILED, out.expectTermination(reminder).reason());
  }

  @SimulatedTest(seeds = 50)
  void keepsItsMailThroughACrash(Simulation sim, Probe<String> out) {
    Policy policy = Policy.oneForOne().withBackoff(ofSeconds(1), ofSeconds(30));
    Supervisor app = Supervisor.create(sim.system(), "app", policy);
    ActorRef<String> reminder = app.start(ActorSpec.of(() -> new Reminder(out.ref())));
    sim.crash(reminder, new IOException("the disk is full"));
    reminder.tell("call home");
    assertEquals("due: call home", out.next(ofHours(2)));
  }

  @Test
  void withoutTheExtension() {
    Simulation.forSeeds(
        100,
        sim -> {
          Probe<String> out = sim.probe();
          sim.spawn(ActorSpec.of(() -> new Reminder(out.ref()))).tell("due: now");
          out.expect("due: now");
        });
  }
}
