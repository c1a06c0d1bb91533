package dev.understudy.durable;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.Exit;
import dev.understudy.actor.Parent;
import dev.understudy.blocking.Blocking;
import dev.understudy.durable.engine.Assembly;
import dev.understudy.durable.format.Micros;
import dev.understudy.durable.format.Names;
import dev.understudy.durable.store.Letter;
import dev.understudy.durable.store.Repairs;
import dev.understudy.durable.store.Secrets;
import dev.understudy.durable.store.StoreSettings;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One JVM's way to the durable actors of a store: it sends to any of them, and runs its share of
 * the kinds that it hosts. It is a node of the tree and stops with its parent. Safe for any thread.
 *
 * <p>The calls that read or repair the store throw a {@link DurableException} if the database stays
 * away for a lease.
 */
public final class Durable implements AutoCloseable {
  private final Assembly parts;

  private Durable(Assembly parts) {
    this.parts = parts;
  }

  /** Opens the store with the default settings. See {@link Builder#open}. */
  public static Durable open(Parent parent, Store store) {
    return builder(store).open(parent);
  }

  /** Returns a builder with the default settings. */
  public static Builder builder(Store store) {
    return new Builder(checkNotNull(store, "the store must not be null"));
  }

  /**
   * Begins to run this JVM's share of the kind's keys.
   *
   * @throws IllegalArgumentException if a kind of that name is hosted here already
   * @throws IllegalStateException if this is closing or closed
   */
  public void host(DurableSpec<?, ?> spec) {
    parts.host(checkNotNull(spec, "the spec must not be null").behavior);
  }

  /**
   * Returns the reference to a key's actor. It stores nothing, and the kind need not be hosted yet.
   *
   * @param key any text of up to 1,000 bytes of UTF-8, without a NUL or a lone surrogate
   */
  public <M, S> DurableRef<M, S> ref(Kind<M, S> kind, String key) {
    return parts.ref(checkNotNull(kind, "the kind must not be null"), Names.key(key));
  }

  /** Sends each key its message, as {@link DurableRef#tell(Object)} does, all in one commit. */
  public <M> void tellAll(Kind<M, ?> kind, Map<String, ? extends M> messages) {
    tellAll(kind, checkNotNull(messages, "the messages must not be null").entrySet());
  }

  /** As {@link #tellAll(Kind, Map)}, in the given order, and a key may come more than once. */
  public <M> void tellAll(
      Kind<M, ?> kind, Collection<? extends Map.Entry<String, ? extends M>> messages) {
    checkNotNull(kind, "the kind must not be null");
    List<Letter> letters = new ArrayList<>();
    for (Map.Entry<String, ? extends M> each : messages) {
      letters.add(Letter.of(kind, Names.key(each.getKey()), each.getValue(), null));
    }
    if (!letters.isEmpty()) {
      parts.sender().tell(letters);
    }
  }

  /** Counts the kind's figures, in time linear in its backlog. Snapshots have recent ones free. */
  public KindStatus status(Kind<?, ?> kind) {
    return parts.status(kind.name());
  }

  /** Returns the first stuck keys, in the order of the keys. */
  public List<StuckKey> stuckKeys(Kind<?, ?> kind, int limit) {
    checkArgument(limit > 0, "the limit must be at least 1, got %s", limit);
    return parts.read(tx -> Repairs.stuckKeys(tx, kind.name(), limit));
  }

  /** Has the key's message tried now, with fresh attempts. Returns false if it has moved on. */
  public boolean retry(StuckKey key) {
    return parts.repair(tx -> Repairs.retry(tx, key));
  }

  /**
   * Makes the message that holds up the key a dead letter, so that the key goes on. Returns false
   * if it has moved on.
   */
  public boolean discard(StuckKey key) {
    return parts.repair(tx -> Repairs.discard(tx, key));
  }

  /** Returns the first dead letters, in the order in which they were sent. */
  public <M> List<DeadMessage<M>> deadLetters(Kind<M, ?> kind, int limit) {
    checkArgument(limit > 0, "the limit must be at least 1, got %s", limit);
    return parts.read(tx -> Repairs.deadLetters(tx, kind, limit));
  }

  /** Sends the dead letter again, under its id, behind its key's mail. False if it is gone. */
  public boolean retry(DeadMessage<?> letter) {
    return parts.repair(tx -> Repairs.retry(tx, letter));
  }

  /** Deletes the dead letter. Returns false if it is gone. */
  public boolean discard(DeadMessage<?> letter) {
    return parts.repair(tx -> Repairs.discard(tx, letter));
  }

  /** Returns the names from the root to this node, such as {@code /durable}. */
  public String path() {
    return parts.tree().path();
  }

  /** Returns a new future that completes, normally, when this has ended for good. */
  public CompletableFuture<Exit> termination() {
    return parts.tree().termination();
  }

  /**
   * Lets the running handlers finish and commit, hands the shards over, and waits for that, through
   * interrupts. The rest of the mail stays stored. On one of the system's own threads it starts
   * this and returns.
   */
  @Override
  public void close() {
    parts.close();
  }

  @Override
  public String toString() {
    return path();
  }

  /** The settings of a {@link Durable}. Not thread-safe. */
  public static final class Builder {
    private final Store store;
    private String name = "durable";
    private long lease = 10 * Micros.SECOND;
    private long pollPeriod = 500 * Micros.MILLISECOND;
    private long retention = 24 * 3600 * Micros.SECOND;
    private @Nullable String schema;
    private Supplier<@Nullable Connection> transactions = () -> null;

    private Builder(Store store) {
      this.store = store;
    }

    /** Sets the name in the tree, as for an actor. JVMs may share it. Default: "durable". */
    public Builder name(String name) {
      this.name = checkNotNull(name, "the name must not be null");
      return this;
    }

    /**
     * Sets how long a host on PostgreSQL may be silent before its keys move to the others: from 100
     * ms to one day. Default: 10 s.
     */
    public Builder lease(Duration lease) {
      long micros = Micros.of(lease, "the lease");
      checkArgument(
          micros >= 100 * Micros.MILLISECOND && lease.compareTo(Duration.ofDays(1)) <= 0,
          "the lease must be from 100 ms to one day, got %s",
          lease);
      this.lease = micros;
      return this;
    }

    /**
     * Sets how often an idle host looks for mail that nobody announced: what other JVMs send in
     * their own transactions, or through a pooler. Default: 500 ms.
     */
    public Builder pollPeriod(Duration period) {
      this.pollPeriod = Micros.positive(period, "the poll period");
      return this;
    }

    /** Sets how long the ids and replies of handled messages are kept. Default: 24 hours. */
    public Builder retention(Duration retention) {
      this.retention = Micros.positive(retention, "the retention");
      return this;
    }

    /**
     * Sets the PostgreSQL schema of the tables, which is created if it is missing. The other stores
     * have none. Default: the first on the connection's search path.
     */
    public Builder schema(String schema) {
      this.schema = Names.schema(schema);
      return this;
    }

    /**
     * Has {@code tell} and {@code tellAll} join the calling thread's transaction, as a framework
     * knows it.
     *
     * @param current returns that transaction's connection, or null outside one
     */
    public Builder joinTransactions(Supplier<@Nullable Connection> current) {
      this.transactions = checkNotNull(current, "the supplier must not be null");
      return this;
    }

    /**
     * Connects, creates the tables if they are missing, and adds the node to the parent.
     *
     * @throws DurableException if the database cannot be reached, has a newer format, or is a file
     *     that another process has open
     * @throws IllegalArgumentException if the name is malformed or taken
     */
    public Durable open(Parent parent) {
      checkNotNull(parent, "parent must not be null");
      StoreSettings settings =
          new StoreSettings(parent.system().clock(), lease, pollPeriod, retention, schema);
      return Blocking.call(
          () -> {
            try {
              return new Durable(
                  Assembly.start(parent, name, store.opener.open(settings), transactions));
            } catch (SQLException e) {
              throw Secrets.failure("cannot open the durable store at " + store, e);
            }
          });
    }
  }
}
