package dev.understudy.springservice;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.supervisor.Supervisor;
import java.util.HashMap;
import java.util.Map;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.annotation.Bean;

/** Starts the service. */
@SpringBootApplication(proxyBeanMethods = false)
public final class StockService {
  StockService() {}

  /** Runs until the JVM is told to exit. The arguments are Spring Boot's. */
  public static void main(String[] arguments) {
    SpringApplication.run(StockService.class, arguments);
  }

  @Bean
  ActorRef<Stock.Command> stock(Supervisor root) {
    Map<String, Long> levels = new HashMap<>(); // outlives restarts, as a database would
    return root.start(ActorSpec.of("stock", () -> new Stock(levels)));
  }
}
