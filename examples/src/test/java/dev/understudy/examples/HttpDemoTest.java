package dev.understudy.examples;

import static dev.understudy.examples.Demos.assertContains;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.fixtures.Fork;
import dev.understudy.fixtures.Rig;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class HttpDemoTest {
  private final HttpClient client =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  private int port;

  @Test
  void everyRequestIsAnsweredThroughCrashesOverloadAndShutdown() throws Exception {
    try (Fork demo = Demos.start("http", "--port=0", "--workers=1", "--capacity=1")) {
      port = Demos.awaitNumber(demo, "Listening on http://127.0.0.1:(\\d+)/");
      assertContains(get("/").get().body(), "has taken 1 requests");
      assertEquals(404, get("/nothing").get().statusCode());
      for (int i = 0; i < 10; i++) {
        assertEquals(500, get("/crash").get().statusCode());
      }
      assertContains(get("/").get().body(), "has taken 1 requests");

      try (Socket upload = new Socket(Demos.HOST, port)) {
        upload
            .getOutputStream()
            .write(
                "POST /upload HTTP/1.1\r\nHost: localhost\r\nContent-Length: 3\r\nConnection: close\r\n\r\n"
                    .getBytes(UTF_8));
        assertEquals("HTTP/1.1 200", new String(upload.getInputStream().readNBytes(12), UTF_8));

        // The only worker waits for the body, so of two more requests one finds room.
        CompletableFuture<HttpResponse<String>> first = get("/");
        CompletableFuture<HttpResponse<String>> second = get("/");
        HttpResponse<String> refused = first.applyToEither(second, response -> response).get();
        assertEquals("503 Too busy.\n", refused.statusCode() + " " + refused.body());
        CompletableFuture<HttpResponse<String>> queued = first.isDone() ? second : first;

        Demos.terminate(demo);
        Rig.until(() -> demo.err().contains("Draining"));
        assertEquals(503, get("/").get().statusCode());
        upload.getOutputStream().write("abc".getBytes(UTF_8));
        assertContains(new String(upload.getInputStream().readAllBytes(), UTF_8), "3 bytes");
        assertEquals(200, queued.get().statusCode());
      }
      assertEquals(143, demo.exitCode());
      assertEquals(new Demos.Counts(15, 5, 10, 0), Demos.ledger(demo));
    }
  }

  private CompletableFuture<HttpResponse<String>> get(String path) {
    HttpRequest request =
        HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + path)).build();
    return client.sendAsync(request, HttpResponse.BodyHandlers.ofString());
  }
}
