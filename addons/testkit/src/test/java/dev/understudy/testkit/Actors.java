package dev.understudy.testkit;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Context;
import dev.understudy.actor.Totals;
import java.io.IOException;
import java.util.List;

/** Small actors and assertions that the kit's tests share. */
public final class Actors {
  private Actors() {}

  /** Passes messages on, and throws on "crash". */
  public static ActorSpec<String> relay(String name, ActorRef<String> to) {
    return ActorSpec.of(
        name,
        () ->
            (message, context) -> {
              if (message.equals("crash")) {
                throw new IOException("told to crash");
              }
              to.tell(message);
            });
  }

  /** Runs the code that it is sent. */
  public static ActorSpec<Step> obedient(String name) {
    return ActorSpec.of(name, () -> Step::run);
  }

  /** A message that is its own handler. */
  public interface Step {
    void run(Context<Step> context) throws Exception;
  }

  public static void assertMentions(Throwable thrown, String... parts) {
    for (String part : parts) {
      assertTrue(thrown.getMessage().contains(part), () -> part + " is not in " + thrown);
    }
  }

  /** Closes the kit, and checks how many messages met each end, those to probes included. */
  public static void assertLedger(TestKit kit, long handled, long failed, long deadLettered) {
    kit.close();
    Totals totals = kit.system().totals();
    assertEquals(
        List.of(handled, failed, deadLettered),
        List.of(totals.handled(), totals.failed(), totals.deadLettered()),
        "handled, failed, dead-lettered");
  }
}
