package recipes;

import static java.time.Duration.ofSeconds;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;

public class CtrlC implements Actor<String> {
  @Override
  public void onStart(Context<String> context) {
    context.every(ofSeconds(1), "poll");
    System.out.println("running; press Ctrl+C");
  }

  @Override
  public void receive(String tick, Context<String> context) {
    // Look for work here.
  }

  @Override
  public void onStop(Context<String> context, Exit exit) {
    System.out.println("stopped");
  }

  public static void main(String[] args) {
    ActorSystem system = ActorSystem.builder().shutdownHook(ofSeconds(20)).build();
    Supervisor app = Supervisor.create(system, "app", Policy.oneForOne());
    app.spawn(ActorSpec.of("poller", CtrlC::new));

    if (app.termination().join().failure().isPresent()) {
      System.exit(1); // the supervisor gave up
    }
  }
}
