package dev.understudy.benchmarks.stage;

import com.typesafe.config.ConfigFactory;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.ActorSystem;
import org.apache.pekko.actor.typed.Behavior;
import org.apache.pekko.actor.typed.ExtensibleBehavior;
import org.apache.pekko.actor.typed.Signal;
import org.apache.pekko.actor.typed.SupervisorStrategy;
import org.apache.pekko.actor.typed.TypedActorContext;
import org.apache.pekko.actor.typed.javadsl.ActorContext;
import org.apache.pekko.actor.typed.javadsl.Behaviors;

/**
 * Pekko Typed, in its cheapest form: unbounded mailboxes, behaviours without a receive builder, and
 * a supervisor only around an actor that needs restarting.
 */
final class PekkoStage implements Stage<ActorRef<Object>> {
  private final ActorSystem<Consumer<ActorContext<?>>> system;

  private PekkoStage(String settings) {
    Behavior<Consumer<ActorContext<?>>> guardian =
        Behaviors.receive(
            (context, command) -> {
              command.accept(context);
              return Behaviors.same();
            });
    system = ActorSystem.create(guardian, "pekko", ConfigFactory.parseString(settings));
  }

  static PekkoStage atDefaults() {
    return new PekkoStage(PekkoSettings.DEFAULT);
  }

  static PekkoStage tuned() {
    return new PekkoStage(PekkoSettings.tuned());
  }

  @Override
  public List<ActorRef<Object>> spawnAll(List<? extends Script> scripts) {
    return spawnEach(scripts.stream().map(Adapter::new));
  }

  @Override
  public ActorRef<Object> spawnChild(Object context, Script script) {
    return ((TypedActorContext<?>) context).asJava().spawnAnonymous(new Adapter(script));
  }

  @Override
  public ActorRef<Object> spawnRestarting(Supplier<Script> factory) {
    Behavior<Object> supervised =
        Behaviors.supervise(Behaviors.<Object>setup(context -> new Adapter(factory.get())))
            .onFailure(SupervisorStrategy.restart().withLoggingEnabled(false));
    return spawnEach(Stream.of(supervised)).get(0);
  }

  @Override
  public List<ActorRef<Object>> spawnBare(int count) {
    return spawnEach(Stream.generate(BareBehavior::new).limit(count));
  }

  private List<ActorRef<Object>> spawnEach(Stream<? extends Behavior<Object>> behaviors) {
    CompletableFuture<List<ActorRef<Object>>> spawned = new CompletableFuture<>();
    system.tell(
        context -> spawned.complete(behaviors.map(each -> context.spawnAnonymous(each)).toList()));
    return spawned.join();
  }

  @Override
  @SuppressWarnings("unchecked") // passed by the adapter
  public ActorRef<Object> self(Object context) {
    return ((TypedActorContext<Object>) context).asJava().getSelf();
  }

  @Override
  public void tell(ActorRef<Object> actor, Object message) {
    actor.tell(message);
  }

  @Override
  public void awaitEnd(ActorRef<Object> actor) throws Exception {
    CompletableFuture<Boolean> ended = new CompletableFuture<>();
    Consumer<ActorContext<?>> notice = context -> ended.complete(true);
    system.tell(context -> watch(context, actor, notice));
    ended.get(PATIENCE.toSeconds(), TimeUnit.SECONDS);
  }

  @SuppressWarnings("unchecked") // the guardian's own context, and one of its commands
  private static void watch(ActorContext<?> guardian, ActorRef<Object> actor, Object notice) {
    ((ActorContext<Object>) guardian).watchWith(actor, notice);
  }

  @Override
  public void close() {
    system.terminate();
    system.getWhenTerminated().toCompletableFuture().join();
  }

  private abstract static class Plain extends ExtensibleBehavior<Object> {
    @Override
    public Behavior<Object> receiveSignal(TypedActorContext<Object> context, Signal signal) {
      return Behaviors.same();
    }
  }

  private static final class Adapter extends Plain {
    private final Script script;

    Adapter(Script script) {
      this.script = script;
    }

    @Override
    public Behavior<Object> receive(TypedActorContext<Object> context, Object message) {
      script.receive(message, context);
      return script.isDone() ? Behaviors.stopped() : Behaviors.same();
    }
  }

  private static final class BareBehavior extends Plain {
    @SuppressWarnings("unused") // stands for an actor's state
    int received;

    @Override
    public Behavior<Object> receive(TypedActorContext<Object> context, Object message) {
      received++;
      ((CountDownLatch) message).countDown();
      return Behaviors.same();
    }
  }
}
