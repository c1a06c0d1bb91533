package dev.understudy.examples.tcpecho;

import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.examples.support.ConsoleOption;
import dev.understudy.examples.support.Endpoint;
import dev.understudy.examples.support.Ledger;
import dev.understudy.examples.support.StopSignal;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Role;
import dev.understudy.supervisor.Supervisor;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.channels.AsynchronousChannelGroup;
import java.nio.channels.AsynchronousServerSocketChannel;
import java.nio.channels.AsynchronousSocketChannel;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** An actor for each connection. A waiting actor holds no thread, so thousands are cheap. */
@Command(
    name = "tcp-echo",
    showDefaultValues = true,
    sortOptions = false,
    description = {
      "A TCP echo server with an actor for each connection.",
      "A client that reads slowly is read slowly, and holds up nobody else."
    })
public final class TcpEchoDemo implements Callable<Integer> {
  private static final Logger log = LoggerFactory.getLogger(TcpEchoDemo.class);

  @Mixin Endpoint endpoint = new Endpoint(7007);
  @Mixin ConsoleOption console = new ConsoleOption();

  @Override
  public Integer call() throws IOException, InterruptedException {
    AsynchronousChannelGroup io =
        AsynchronousChannelGroup.withFixedThreadPool(1, Executors.defaultThreadFactory());
    // Java 17 needs a spare file descriptor for its first close, and without one never closes any.
    AsynchronousSocketChannel.open(io).close();
    Ledger ledger = new Ledger();
    try (StopSignal stop = StopSignal.listen();
        AsynchronousServerSocketChannel server = AsynchronousServerSocketChannel.open(io)) {
      int port = ((InetSocketAddress) endpoint.listen(server::bind).getLocalAddress()).getPort();
      ActorSystem system = ActorSystem.create();
      try (system) {
        console.show(system);
        Supervisor connections = Supervisor.create(system, "connections", Policy.oneForOne());
        log.info("Listening on {}", endpoint.withPort(port));
        for (AsynchronousSocketChannel next; (next = accept(server, stop)) != null; ) {
          AsynchronousSocketChannel socket = next;
          // A connection cannot be made again from this side, so its actor is never restarted.
          connections.spawn(ActorSpec.of(() -> new Connection(socket, ledger)), Role.TEMPORARY);
        }
      }
      io.shutdownNow();
      io.awaitTermination(10, TimeUnit.SECONDS); // its thread counts what it sends
      return ledger.report(system.totals());
    }
  }

  /** Returns the next connection, or null after the signal. */
  private static @Nullable AsynchronousSocketChannel accept(
      AsynchronousServerSocketChannel server, StopSignal stop) throws InterruptedException {
    Future<AsynchronousSocketChannel> next = server.accept();
    while (!stop.isRequested()) {
      try {
        return next.get(100, TimeUnit.MILLISECONDS);
      } catch (TimeoutException nobodyYet) {
        // Time to look for the signal.
      } catch (ExecutionException e) {
        log.warn("Cannot accept a connection for now: {}", e.getMessage()); // too many open files
        stop.await(Duration.ofSeconds(1));
        next = server.accept();
      }
    }
    return null;
  }
}
