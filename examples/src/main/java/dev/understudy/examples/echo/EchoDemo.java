package dev.understudy.examples.echo;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Context;
import dev.understudy.actor.Lane;
import dev.understudy.examples.echo.Lines.Line;
import dev.understudy.examples.support.ConsoleOption;
import dev.understudy.examples.support.Terminal;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** The smallest use: one actor under one supervisor. Its mailbox outlives its crashes. */
@Command(
    name = "echo",
    description = {
      "An actor writes each line of standard input back.",
      "The line 'crash' makes it throw, and the line 'stop' closes its mailbox."
    })
public final class EchoDemo implements Callable<Integer> {
  @Mixin ConsoleOption console = new ConsoleOption();

  private static final class Echo implements Actor<Line> {
    @Override
    public void receive(Line line, Context<Line> context) {
      if (line.is("crash")) {
        throw new IllegalStateException("line " + line.number() + " asked for a crash");
      }
      System.out.writeBytes(line.bytes());
    }
  }

  @Override
  public Integer call() throws IOException {
    try (ActorSystem system = ActorSystem.builder().shutdownHook(Duration.ofSeconds(2)).build()) {
      console.show(system);
      Supervisor app = Supervisor.create(system, "app", Policy.oneForOne().withUnlimitedRestarts());
      // Standard output can block, so the actor stays off the shared lane.
      ActorRef<Line> echo =
          app.start(ActorSpec.of("echo", Echo::new).withCapacity(8).withLane(Lane.blocking()));

      Lines lines = new Lines(System.in, Lines.LIMIT);
      boolean stopped = false;
      for (Line line = lines.next();
          line != null && !Terminal.isOutputLost();
          line = lines.next()) {
        if (stopped) {
          System.err.println("echo: line " + line.number() + " not sent: the mailbox is closed");
        } else if (line.is("stop")) {
          echo.stop(); // what is queued still comes out
          stopped = true;
        } else if (!echo.tell(line)) { // waits while the mailbox is full
          break; // Ctrl-C has closed it
        }
      }
    } // drains the mailbox
    return 0;
  }
}
