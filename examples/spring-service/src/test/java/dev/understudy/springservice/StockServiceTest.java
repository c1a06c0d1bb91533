package dev.understudy.springservice;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.supervisor.Supervisor;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.boot.SpringApplication;
import org.springframework.context.ConfigurableApplicationContext;

class StockServiceTest {
  private final HttpClient client =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  private String base = "";

  private CompletableFuture<HttpResponse<String>> send(String method, String path) {
    HttpRequest request =
        HttpRequest.newBuilder(URI.create(base + path))
            .method(method, HttpRequest.BodyPublishers.noBody())
            .build();
    return client.sendAsync(request, HttpResponse.BodyHandlers.ofString());
  }

  @Test
  void sellsNothingTwiceSurvivesCrashesAndThenReportsThatItIsDown() {
    try (ConfigurableApplicationContext context =
        SpringApplication.run(StockService.class, "--server.port=0")) {
      base = "http://127.0.0.1:" + context.getEnvironment().getProperty("local.server.port");
      assertEquals("10", send("POST", "/stock/tea?units=10").join().body());
      assertEquals(400, send("POST", "/stock/tea?units=some").join().statusCode());
      assertEquals(202, send("POST", "/crash").join().statusCode());
      List<CompletableFuture<HttpResponse<String>>> orders =
          Stream.generate(() -> send("POST", "/stock/tea?units=-1")).limit(15).toList();
      assertEquals(
          Map.of(200, 10L, 409, 5L),
          orders.stream()
              .collect(
                  Collectors.groupingBy(
                      order -> order.join().statusCode(), Collectors.counting())));
      assertEquals("0", send("GET", "/stock/tea").join().body());
      assertTrue(
          send("GET", "/actuator/prometheus")
              .join()
              .body()
              .contains("understudy_restarts_total{system=\"understudy\"} 1.0"));
      assertEquals(200, send("GET", "/actuator/health").join().statusCode());

      for (int crash = 0; crash < 3; crash++) {
        send("POST", "/crash").join();
      }
      context.getBean(Supervisor.class).termination().join();
      assertEquals(503, send("GET", "/actuator/health").join().statusCode());
      assertEquals(503, send("GET", "/stock/tea").join().statusCode());
    }
  }
}
