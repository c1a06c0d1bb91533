package dev.understudy.examples.ledger;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.understudy.actor.ActorSystem;
import dev.understudy.durable.Durable;
import dev.understudy.durable.Store;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/**
 * One JVM that hosts the accounts, and prints the tally ten times a second. Its input names the
 * store, and ends to stop it.
 */
final class LedgerHost {
  /** Shorter than the default, so that a dead host's accounts move while you watch. */
  private static final Duration LEASE = Duration.ofSeconds(2);

  private LedgerHost() {}

  static Durable open(ActorSystem system, String place) {
    Store store = place.startsWith("jdbc:") ? Store.postgres(place) : Store.file(Path.of(place));
    return Durable.builder(store).lease(LEASE).open(system);
  }

  /** The argument is the run. */
  public static void main(String[] arguments) throws IOException {
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    String place = String.valueOf(input.readLine());
    if (!place.startsWith("jdbc:")) {
      // The driver unpacks its library, which a killed JVM leaves behind. This folder is deleted.
      System.setProperty("org.sqlite.tmpdir", Path.of(place).resolveSibling("").toString());
    }
    try (ActorSystem system = ActorSystem.create()) {
      Durable durable = open(system, place);
      Accounts.host(durable);
      CompletableFuture<Boolean> ended =
          CompletableFuture.supplyAsync(() -> input.lines().findAny().isEmpty());
      while (!ended.copy().completeOnTimeout(false, 100, TimeUnit.MILLISECONDS).join()) {
        System.out.println(Accounts.paymentsSoFar(durable, arguments[0]));
      }
    }
  }
}
