package dev.understudy.benchmarks.durable;

import com.typesafe.config.ConfigFactory;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.pekko.actor.ExtendedActorSystem;
import org.apache.pekko.actor.Props;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.ActorSystem;
import org.apache.pekko.actor.typed.javadsl.Adapter;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.apache.pekko.cluster.sharding.typed.javadsl.ClusterSharding;
import org.apache.pekko.cluster.sharding.typed.javadsl.Entity;
import org.apache.pekko.cluster.sharding.typed.javadsl.EntityTypeKey;
import org.apache.pekko.cluster.typed.Cluster;
import org.apache.pekko.cluster.typed.Join;
import org.apache.pekko.pattern.Patterns;
import org.apache.pekko.persistence.AbstractPersistentActor;
import org.apache.pekko.persistence.jdbc.testkit.javadsl.SchemaUtils;
import org.apache.pekko.persistence.typed.PersistenceId;
import org.apache.pekko.persistence.typed.javadsl.CommandHandler;
import org.apache.pekko.persistence.typed.javadsl.EventHandler;
import org.apache.pekko.persistence.typed.javadsl.EventSourcedBehavior;

/**
 * Pekko Persistence JDBC on a cluster of one. A message is confirmed when its event is written; the
 * message itself is not stored. Events use Pekko's own serializer for integers.
 */
final class Pekko {
  private static final Duration TIMEOUT = Duration.ofMinutes(2);
  private static final String EVENTS = "SELECT count(*) FROM event_journal";

  record Add(int amount, ActorRef<Long> replyTo) {}

  private Pekko() {}

  private static ActorSystem<Void> start(String url) throws Exception {
    String settings =
        """
        pekko.actor.provider = cluster
        pekko.remote.artery.canonical { hostname = "127.0.0.1", port = 0 }
        pekko.cluster.sharding { number-of-shards = 64, passivation.strategy = none }
        pekko.persistence {
          journal.plugin = jdbc-journal
          snapshot-store.plugin = "pekko.persistence.no-snapshot-store"
          typed.stash-capacity = 100000
        }
        jdbc-journal {
          bufferSize = 100000, batchSize = 1000, parallelism = 4
          circuit-breaker.call-timeout = 120s
          recovery-event-timeout = 120s
          slick {
            profile = "slick.jdbc.PostgresProfile$"
            db {
              url = "%s&reWriteBatchedInserts=true", driver = org.postgresql.Driver
              numThreads = 8, maxConnections = 8, minConnections = 8, queueSize = 100000
            }
          }
        }"""
            .formatted(url);
    ActorSystem<Void> system =
        ActorSystem.create(Behaviors.empty(), "peer", ConfigFactory.parseString(settings));
    SchemaUtils.createIfNotExists(system).toCompletableFuture().get();
    return system;
  }

  /** Typed, event-sourced entities behind sharding. */
  static void sharded(String url, int keys) throws Exception {
    ActorSystem<Void> system = start(url);
    Cluster cluster = Cluster.get(system);
    cluster.manager().tell(Join.create(cluster.selfMember().address()));
    EntityTypeKey<Add> type = EntityTypeKey.create(Add.class, "counter");
    ClusterSharding sharding = ClusterSharding.get(system);
    sharding.init(Entity.of(type, entity -> new Counter(entity.getEntityId())));
    Function<String, CompletionStage<?>> ask =
        key -> sharding.entityRefFor(type, key).<Long>ask(replyTo -> new Add(1, replyTo), TIMEOUT);
    // Every entity has recovered before the warm-up begins.
    IntStream.range(0, keys)
        .mapToObj(key -> ask.apply("k" + key).toCompletableFuture())
        .toList()
        .forEach(CompletableFuture::join);
    Meter.check(keys + Meter.asks(url, keys, keys == 1 ? 16 : Row.WINDOW, ask), url, EVENTS);
  }

  private static final class Counter extends EventSourcedBehavior<Add, Integer, Long> {
    Counter(String key) {
      super(PersistenceId.of("counter", key));
    }

    @Override
    public Long emptyState() {
      return 0L;
    }

    @Override
    public CommandHandler<Add, Integer, Long> commandHandler() {
      return (total, add) ->
          Effect().persist(Integer.valueOf(add.amount())).thenReply(add.replyTo(), next -> next);
    }

    @Override
    public EventHandler<Long, Integer> eventHandler() {
      return (total, amount) -> total + amount;
    }
  }

  /** The classic API's persistAsync, without sharding: the most that Pekko does for one key. */
  static void pipelined(String url) throws Exception {
    ExtendedActorSystem system = (ExtendedActorSystem) Adapter.toClassic(start(url));
    var counter = system.systemActorOf(Props.create(Pipelined.class, Pipelined::new), "hot");
    Meter.check(
        Meter.asks(url, 1, Row.WINDOW, key -> Patterns.ask(counter, 1, TIMEOUT)), url, EVENTS);
  }

  private static final class Pipelined extends AbstractPersistentActor {
    private long total;

    @Override
    public String persistenceId() {
      return "hot";
    }

    @Override
    public Receive createReceiveRecover() {
      return receiveBuilder().match(Integer.class, amount -> total += amount).build();
    }

    @Override
    public Receive createReceive() {
      return receiveBuilder().match(Integer.class, this::add).build();
    }

    private void add(Integer amount) {
      total += amount;
      long reply = total;
      persistAsync(amount, written -> getSender().tell(reply, getSelf()));
    }
  }
}
