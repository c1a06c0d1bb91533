package dev.understudy.examples.tcpecho;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.examples.support.Ledger;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousSocketChannel;
import java.nio.channels.CompletionHandler;

/**
 * Echoes one connection. It reads again only when all that it has read is written, so a slow reader
 * costs one buffer here, and TCP passes the pressure back to the client.
 */
final class Connection implements Actor<Connection.Event> {
  enum Event {
    READ,
    WRITTEN,
    ENDED
  }

  private final AsynchronousSocketChannel socket;
  private final Ledger ledger;
  private final ByteBuffer buffer = ByteBuffer.allocate(8_192);

  Connection(AsynchronousSocketChannel socket, Ledger ledger) {
    this.socket = socket;
    this.ledger = ledger;
  }

  @Override
  public void onStart(Context<Event> context) {
    socket.read(buffer, Event.READ, new Notify(context.self(), ledger));
  }

  @Override
  public void receive(Event event, Context<Event> context) {
    Notify notify = new Notify(context.self(), ledger);
    if (event == Event.ENDED) {
      context.self().stop();
    } else if (event == Event.READ) {
      socket.write(buffer.flip(), Event.WRITTEN, notify);
    } else if (buffer.hasRemaining()) {
      socket.write(buffer, Event.WRITTEN, notify);
    } else {
      socket.read(buffer.clear(), Event.READ, notify);
    }
  }

  @Override
  public void onStop(Context<Event> context, Exit exit) throws IOException {
    socket.close();
  }

  /** Turns the end of a read or write into a message. Only a closed mailbox can refuse it. */
  private record Notify(ActorRef<Event> actor, Ledger ledger)
      implements CompletionHandler<Integer, Event> {
    @Override
    public void completed(Integer bytes, Event event) {
      ledger.offer(actor, bytes < 0 ? Event.ENDED : event);
    }

    @Override
    public void failed(Throwable reset, Event event) {
      ledger.offer(actor, Event.ENDED);
    }
  }
}
