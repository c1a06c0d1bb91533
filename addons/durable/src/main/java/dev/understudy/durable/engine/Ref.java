package dev.understudy.durable.engine;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.durable.DurableRef;
import dev.understudy.durable.Kind;
import dev.understudy.durable.format.Bodies;
import dev.understudy.durable.format.Names;
import dev.understudy.durable.store.Database;
import dev.understudy.durable.store.Inbox;
import dev.understudy.durable.store.Letter;
import java.sql.Connection;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A reference to one key. It holds nothing, and equals others to the same key under the same id.
 */
record Ref<M, S>(Assembly parts, Kind<M, S> kind, String key, @Nullable String messageId)
    implements DurableRef<M, S> {
  @Override
  public void tell(M message) {
    parts.sender().tell(List.of(Letter.of(kind, key, message, messageId)));
  }

  @Override
  public void tell(M message, Connection transaction) {
    checkNotNull(transaction, "the transaction's connection must not be null");
    parts.sender().tell(List.of(Letter.of(kind, key, message, messageId)), transaction);
  }

  @Override
  public <R> CompletableFuture<R> ask(M message, Class<R> reply, Duration timeout) {
    return parts.sender().ask(Letter.of(kind, key, message, messageId), reply, timeout);
  }

  @Override
  public DurableRef<M, S> withId(String id) {
    return new Ref<>(parts, kind, key, Names.messageId(id));
  }

  @Override
  public Optional<S> state() {
    return parts
        .call(Database.Mode.AUTO, tx -> Inbox.state(tx, kind.name(), key))
        .map(body -> Bodies.decode(kind.stateCodec(), body, "the state of " + this));
  }

  @Override
  public String toString() {
    return kind.name() + "/" + key;
  }
}
