package dev.understudy.benchmarks.keyed;

import com.typesafe.config.ConfigFactory;
import dev.understudy.benchmarks.keyed.KeyedSends.Counter;
import dev.understudy.benchmarks.keyed.KeyedSends.Letter;
import dev.understudy.benchmarks.stage.PekkoSettings;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.function.BiConsumer;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.ActorSystem;
import org.apache.pekko.actor.typed.Behavior;
import org.apache.pekko.actor.typed.ExtensibleBehavior;
import org.apache.pekko.actor.typed.Signal;
import org.apache.pekko.actor.typed.TypedActorContext;
import org.apache.pekko.actor.typed.javadsl.Behaviors;

/**
 * What Pekko's users write for an actor per key, in its cheapest form: a parent that forwards to
 * children that it keeps in a map, and neither watches nor supervises.
 */
final class PekkoParent implements KeyedSends.Post {
  private final ActorSystem<Object> system;
  private final ActorRef<Letter> parent;
  private final ActorRef<Runnable> sender;

  PekkoParent(Semaphore done) {
    CompletableFuture<ActorRef<Letter>> madeParent = new CompletableFuture<>();
    CompletableFuture<ActorRef<Runnable>> madeSender = new CompletableFuture<>();
    Behavior<Object> guardian =
        Behaviors.setup(
            context -> {
              madeParent.complete(context.spawn(parent(done), "parent"));
              madeSender.complete(
                  context.spawn(new Plain<Runnable>((own, work) -> work.run()), "sender"));
              return Behaviors.empty();
            });
    system =
        ActorSystem.create(guardian, "pekko", ConfigFactory.parseString(PekkoSettings.tuned()));
    parent = madeParent.join();
    sender = madeSender.join();
  }

  private static Behavior<Letter> parent(Semaphore done) {
    Map<String, ActorRef<Letter>> children = new HashMap<>();
    return new Plain<>(
        (context, letter) -> {
          ActorRef<Letter> child = children.get(letter.key());
          if (child == null) {
            Counter counter = new Counter(done);
            child =
                context.asJava().spawnAnonymous(new Plain<Letter>((own, any) -> counter.count()));
            children.put(letter.key(), child);
          }
          child.tell(letter);
        });
  }

  @Override
  public void send(Letter letter) {
    parent.tell(letter);
  }

  @Override
  public void inActor(Runnable work) {
    sender.tell(work);
  }

  @Override
  public void close() {
    system.terminate();
    system.getWhenTerminated().toCompletableFuture().join();
  }

  private static final class Plain<T> extends ExtensibleBehavior<T> {
    private final BiConsumer<TypedActorContext<T>, T> handler;

    Plain(BiConsumer<TypedActorContext<T>, T> handler) {
      this.handler = handler;
    }

    @Override
    public Behavior<T> receive(TypedActorContext<T> context, T message) {
      handler.accept(context, message);
      return Behaviors.same();
    }

    @Override
    public Behavior<T> receiveSignal(TypedActorContext<T> context, Signal signal) {
      return Behaviors.same();
    }
  }
}
