package dev.understudy.examples.crawl;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Context;
import dev.understudy.actor.Lane;
import dev.understudy.actor.RateLimit;
import dev.understudy.event.Failure;
import dev.understudy.event.Listener;
import dev.understudy.examples.support.ConsoleOption;
import dev.understudy.examples.support.Terminal;
import dev.understudy.examples.support.Values;
import dev.understudy.pool.Pool;
import dev.understudy.pool.Routing;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** A polite crawler. The waiting, the pace, the retries, the batches and the end are settings. */
@Command(
    name = "crawl",
    showDefaultValues = true,
    sortOptions = false,
    description = {
      "Crawls a site that it serves on loopback, with a rate limit, retries and a batching writer.",
      "It prints each page once, and ends when the system is idle."
    })
public final class CrawlDemo implements Callable<Integer> {
  private static final Pattern LINK = Pattern.compile("href=\"([^\"]+)\"");

  @Option(
      names = "--pages",
      paramLabel = "N",
      converter = Values.Positive.class,
      description = "How many pages the site has.")
  int pages = 200;

  @Option(
      names = "--rate",
      paramLabel = "N",
      converter = Values.Positive.class,
      description = "How many requests all fetchers together may start in a second.")
  int rate = 100;

  @Mixin ConsoleOption console = new ConsoleOption();

  private record Fetch(URI page, ActorRef<URI> linksTo) {}

  private record Fetcher(HttpClient http, ActorRef<String> writer) implements Actor<Fetch> {
    @Override
    public void receive(Fetch fetch, Context<Fetch> context) {
      HttpRequest get =
          HttpRequest.newBuilder(fetch.page()).timeout(Duration.ofSeconds(30)).build();
      context.await(http.sendAsync(get, BodyHandlers.ofString()), answer -> read(fetch, answer));
    }

    private void read(Fetch fetch, HttpResponse<String> answer) throws IOException {
      if (answer.statusCode() != 200) {
        throw new IOException(fetch.page().getPath() + " answered " + answer.statusCode());
      }
      writer.tell(fetch.page().getPath() + " " + answer.body().length() + " bytes\n");
      LINK.matcher(answer.body())
          .results()
          .forEach(link -> fetch.linksTo().tell(fetch.page().resolve(link.group(1))));
    }
  }

  private record Frontier(ActorRef<Fetch> fetchers, Set<URI> seen) implements Actor<URI> {
    @Override
    public void receive(URI page, Context<URI> context) {
      if (seen.add(page)) {
        fetchers.tell(new Fetch(page, context.self()));
      }
    }
  }

  private static void write(List<String> lines, Context<String> context) {
    System.out.print(String.join("", lines)); // stands for one insert of many rows
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    Terminal.muteEventLog();
    HttpClient http = HttpClient.newBuilder().proxy(HttpClient.Builder.NO_PROXY).build();
    try (Site site = new Site(pages);
        ActorSystem system = ActorSystem.builder().listener(new BrokenLinks()).build()) {
      console.show(system);
      ActorRef<String> writer =
          system.spawn(
              ActorSpec.<String>batching(
                      "writer", 25, Duration.ofMillis(200), () -> CrawlDemo::write)
                  .withLane(Lane.blocking()));
      ActorSpec<Fetch> fetcher =
          ActorSpec.<Fetch>of("fetchers", () -> new Fetcher(http, writer))
              .withRateLimit(RateLimit.of(rate, Duration.ofSeconds(1)))
              .withAttempts(3)
              .withRetryBackoff(Duration.ofMillis(20), Duration.ofSeconds(1));
      Pool<Fetch> fetchers = Pool.create(system, fetcher, 4, Routing.balanced());
      ActorRef<URI> frontier =
          system.spawn(ActorSpec.of("frontier", () -> new Frontier(fetchers, new HashSet<>())));

      frontier.tell(site.home());
      while (!system.awaitIdle(Duration.ofSeconds(1))) {
        System.err.println(site.requests() + " requests so far");
      }
      System.err.println("done after " + site.requests() + " requests");
    }
    return 0;
  }

  private static final class BrokenLinks implements Listener {
    @Override
    public void onFailure(Failure failure) {
      if (!failure.willRetry()) {
        System.err.println("gave up: " + failure.cause());
      }
    }
  }
}
