package dev.understudy.benchmarks.stage;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Context;
import dev.understudy.actor.Reply;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Understudy at its defaults, with every actor under a supervisor. */
public final class UnderstudyStage implements Stage<ActorRef<Object>> {
  private final ActorSystem system;
  private final Supervisor supervisor;

  /** Takes over the system, and closes it. */
  public UnderstudyStage(ActorSystem system) {
    this.system = system;
    this.supervisor = Supervisor.create(system, "app", Policy.oneForOne());
  }

  @Override
  public List<ActorRef<Object>> spawnAll(List<? extends Script> scripts) {
    return scripts.stream().map(script -> supervisor.spawn(spec(script))).toList();
  }

  @Override
  public ActorRef<Object> spawnChild(Object context, Script script) {
    return ((Context<?>) context).spawn(spec(script));
  }

  @Override
  public ActorRef<Object> spawnRestarting(Supplier<Script> factory) {
    return Supervisor.create(supervisor, "restarting", Policy.oneForOne().withUnlimitedRestarts())
        .spawn(ActorSpec.of(() -> new Adapter(factory.get())));
  }

  @Override
  public List<ActorRef<Object>> spawnBare(int count) {
    ActorSpec<Object> spec = ActorSpec.of(BareActor::new);
    return Stream.generate(() -> supervisor.spawn(spec)).limit(count).toList();
  }

  @Override
  @SuppressWarnings("unchecked") // passed by the adapter
  public ActorRef<Object> self(Object context) {
    return ((Context<Object>) context).self();
  }

  @Override
  public void tell(ActorRef<Object> actor, Object message) {
    actor.tell(message);
  }

  @Override
  public Object ask(ActorRef<Object> actor, UnaryOperator<Object> request) {
    return actor.<Object>ask(request::apply, PATIENCE).join();
  }

  @Override
  @SuppressWarnings("unchecked") // made by ask
  public void reply(Object address, Object answer) {
    ((Reply<Object>) address).complete(answer);
  }

  @Override
  public void awaitEnd(ActorRef<Object> actor) throws Exception {
    actor.termination().get(PATIENCE.toSeconds(), TimeUnit.SECONDS);
  }

  @Override
  public void close() {
    system.shutdown(PATIENCE);
  }

  private static ActorSpec<Object> spec(Script script) {
    return ActorSpec.of(() -> new Adapter(script));
  }

  private record Adapter(Script script) implements Actor<Object> {
    @Override
    public void receive(Object message, Context<Object> context) {
      script.receive(message, context);
      if (script.isDone()) {
        context.self().stop();
      }
    }
  }

  private static final class BareActor extends Bare implements Actor<Object> {
    @Override
    public void receive(Object message, Context<Object> context) {
      super.receive(message, context);
    }
  }
}
