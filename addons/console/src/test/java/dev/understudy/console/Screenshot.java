package dev.understudy.console;

import static java.time.Duration.ZERO;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Context;
import dev.understudy.actor.Lane;
import dev.understudy.actor.RateLimit;
import dev.understudy.pool.Keyed;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;

/** Takes the manual's picture, of a small shop with one problem of each kind. */
final class Screenshot {
  private Screenshot() {}

  /** For each picture, takes its file, width and height, and the query of its view. */
  public static void main(String[] arguments) throws Exception {
    Path profile = Files.createTempDirectory("console-screenshot");
    ActorSystem system = ActorSystem.builder().name("shop").patience(ofHours(1)).build();
    try (WebConsole console = WebConsole.start(system, 0);
        Browser browser = Browser.start(profile)) {
      openShop(system);
      browser.open(console.uri(), 1280, 900);
      Thread.sleep(Long.getLong("seconds", 55) * 1_000); // lets the plots fill
      for (int i = 0; i + 3 < arguments.length; i += 4) {
        URI view = URI.create(console.uri() + arguments[i + 3]);
        browser.open(view, Integer.parseInt(arguments[i + 1]), Integer.parseInt(arguments[i + 2]));
        String image = browser.call("Page.captureScreenshot", Map.of()).get("data").getAsString();
        Files.write(Path.of(arguments[i]), Base64.getDecoder().decode(image));
      }
    } finally {
      system.shutdown(ZERO);
      MoreFiles.deleteRecursively(profile, RecursiveDeleteOption.ALLOW_INSECURE);
    }
  }

  private static void openShop(ActorSystem system) {
    Supervisor shop =
        Supervisor.create(
            system, "app", Policy.oneForOne().withBackoff(ofSeconds(3), ofMinutes(2)));
    ActorRef<Integer> store =
        shop.start(
            ActorSpec.handling("store", (Integer order) -> new CountDownLatch(1).await())
                .withLane(Lane.blocking())
                .withCapacity(64));
    ActorRef<Integer> checkout = shop.start(ActorSpec.handling("checkout", store::tell));
    ActorRef<Integer> mailer =
        shop.start(
            ActorSpec.handling("mailer", (Integer order) -> {})
                .withRateLimit(RateLimit.of(2, ofSeconds(1))));
    ActorRef<Integer> payments =
        shop.start(failing("payments", "the gateway refused the connection"));
    Actor<Integer> quoting =
        (order, context) -> {
          if (order < 12) {
            context.stash();
          } else {
            context.await(new CompletableFuture<String>(), price -> {});
          }
        };
    ActorRef<Integer> prices = shop.start(ActorSpec.of("prices", () -> quoting));
    Actor<Integer> cart = (item, context) -> {};
    Keyed<Integer, Integer> carts =
        Keyed.builder("carts", (Integer customer) -> cart).idleTimeout(ofSeconds(20)).build(shop);
    IntStream.range(0, 200)
        .forEach(order -> List.of(checkout, mailer).forEach(to -> to.tell(order)));
    IntStream.range(0, 20)
        .forEach(order -> List.of(payments, prices).forEach(to -> to.tell(order)));
    shop.start(ActorSpec.of("visitors", () -> new Visitors(carts, new SplittableRandom(1))));
    Supervisor.create(system, "reports", Policy.oneForOne().withMaxRestarts(0, ofMinutes(1)))
        .start(failing("export", "no space left on device"))
        .tell(1);
  }

  private static ActorSpec<Integer> failing(String name, String text) {
    return ActorSpec.handling(
        name,
        (Integer order) -> {
          throw new IOException(text);
        });
  }

  private record Visitors(Keyed<Integer, Integer> carts, SplittableRandom random)
      implements Actor<String> {
    @Override
    public void onStart(Context<String> context) {
      context.every(ofMillis(100), "visit");
    }

    @Override
    public void receive(String tick, Context<String> context) {
      random.ints(random.nextInt(300), 0, 20_000).forEach(customer -> carts.ref(customer).tell(1));
    }
  }
}
