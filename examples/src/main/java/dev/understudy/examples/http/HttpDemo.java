package dev.understudy.examples.http;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Lane;
import dev.understudy.actor.SendResult;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.event.Listener;
import dev.understudy.examples.support.ConsoleOption;
import dev.understudy.examples.support.Endpoint;
import dev.understudy.examples.support.Ledger;
import dev.understudy.examples.support.StopSignal;
import dev.understudy.examples.support.Values;
import dev.understudy.pool.Pool;
import dev.understudy.pool.Routing;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/**
 * Each request is a message to a pool. The ledger is why each gets an answer: a message is handled,
 * fails or is dead-lettered, and a listener answers for the last two.
 */
@Command(
    name = "http",
    showDefaultValues = true,
    sortOptions = false,
    description = {
      "A web server hands each request to a supervised pool.",
      "/crash gives 500, a full mailbox gives 503, and Ctrl-C or SIGTERM drains."
    })
public final class HttpDemo implements Callable<Integer> {
  private static final Logger log = LoggerFactory.getLogger(HttpDemo.class);

  @Mixin Endpoint endpoint = new Endpoint(8080);

  @Option(
      names = "--workers",
      paramLabel = "N",
      converter = Values.Workers.class,
      description = "How many requests to serve at once.")
  int workers = 8;

  @Option(
      names = "--capacity",
      paramLabel = "N",
      converter = Values.Positive.class,
      description = "How many more may wait.")
  int capacity = 256;

  @Mixin ConsoleOption console = new ConsoleOption();

  @Override
  public Integer call() throws IOException {
    // Else each answer waits for a delayed ACK, and the server drops connections past the 200th.
    System.setProperty("sun.net.httpserver.nodelay", "true");
    System.setProperty("sun.net.httpserver.maxIdleConnections", "10000");
    HttpServer server = endpoint.listen(HttpServer::create);
    ExecutorService front = Executors.newCachedThreadPool(); // reads requests and sends errors
    server.setExecutor(front);

    Ledger ledger = new Ledger();
    try (StopSignal stop = StopSignal.listen()) {
      ActorSystem system = ActorSystem.builder().listener(new Apologies(front)).build();
      try (system) {
        console.show(system);
        ActorSpec<HttpExchange> site =
            ActorSpec.of("site", Site::new)
                .withCapacity(capacity)
                .withLane(Lane.blocking())
                .withHandlerTimeout(Duration.ofSeconds(30));
        Pool<HttpExchange> pool = Pool.create(system, site, workers, Routing.balanced());
        server.createContext(
            "/",
            request -> {
              SendResult result = ledger.offer(pool, request);
              if (result != SendResult.ACCEPTED) {
                Site.answer(request, 503, result == SendResult.FULL ? "Too busy." : "Closing.");
              }
            });
        server.start();
        log.info("Listening on http://{}/", endpoint.withPort(server.getAddress().getPort()));

        stop.signalled().join();
        pool.stop(Duration.ofSeconds(10));
        log.info("Draining");
      }
      server.stop(1); // a second for the last errors to go out
      return ledger.report(system.totals());
    }
  }

  /** Answers the requests that no worker will. A slow client must not hold a listener up. */
  private record Apologies(Executor sender) implements Listener {
    @Override
    public void onFailure(Failure failure) {
      if (failure.message().orElse(null) instanceof HttpExchange request) {
        sender.execute(() -> Site.answer(request, 500, "The worker crashed, and is replaced."));
      }
    }

    @Override
    public void onDeadLetter(DeadLetter letter) {
      if (letter.message() instanceof HttpExchange request) {
        sender.execute(() -> Site.answer(request, 503, "Closing."));
      }
    }
  }
}
