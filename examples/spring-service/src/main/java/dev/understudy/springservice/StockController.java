package dev.understudy.springservice;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.AskException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

/** Turns requests into messages. No request thread waits for an answer. */
@RestController
final class StockController {
  private static final Duration TIMEOUT = Duration.ofSeconds(10);

  private final ActorRef<Stock.Command> stock;

  StockController(ActorRef<Stock.Command> stock) {
    this.stock = stock;
  }

  @GetMapping("/stock/{item}")
  CompletableFuture<Long> count(@PathVariable String item) {
    return stock.<Long>ask(reply -> new Stock.Count(item, reply), TIMEOUT);
  }

  @PostMapping("/stock/{item}")
  CompletableFuture<Long> change(@PathVariable String item, @RequestParam int units) {
    return stock
        .<Optional<Long>>ask(reply -> new Stock.Change(item, units, reply), TIMEOUT)
        .thenApply(
            level ->
                level.orElseThrow(
                    () -> new ResponseStatusException(HttpStatus.CONFLICT, "too few left")));
  }

  @PostMapping("/crash")
  ResponseEntity<Void> crash() {
    boolean accepted = stock.tell(new Stock.Crash());
    return ResponseEntity.status(accepted ? HttpStatus.ACCEPTED : HttpStatus.SERVICE_UNAVAILABLE)
        .build();
  }

  @ExceptionHandler({AskException.class, TimeoutException.class})
  ResponseEntity<String> unavailable() {
    return ResponseEntity.status(HttpStatus.SERVICE_UNAVAILABLE).body("the stock is unavailable");
  }
}
