package dev.understudy.channel;

import static dev.understudy.channel.Numbers.failureOf;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;

import com.google.common.net.InetAddresses;
import com.sun.net.httpserver.HttpHandler;
import com.sun.net.httpserver.HttpServer;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.fixtures.Rig;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The adapters with the JDK's HTTP client, and the code for them in docs/channels.md. */
class HttpFlowsTest {
  @RegisterExtension final Rig rig = new Rig();

  private final ActorSystem system = rig.system();
  private final HttpServer server =
      HttpServer.create(new InetSocketAddress(InetAddresses.forString("127.0.0.1"), 0), 0);
  private final HttpClient client =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .proxy(HttpClient.Builder.NO_PROXY)
          .build();
  private final List<String> rows = IntStream.range(0, 5_000).mapToObj(i -> i + "\n").toList();
  private final byte[] text = String.join("", rows).getBytes(UTF_8);
  private final List<String> indexed = new ArrayList<>();
  private final ActorRef<String> indexer =
      system.spawn(
          ActorSpec.handling("indexer", (String line) -> indexed.add(line + "\n")).withCapacity(4));
  private final CompletableFuture<String> received = new CompletableFuture<>();

  record Export(Flows.Outlet<ByteBuffer> to) {}

  HttpFlowsTest() throws IOException {}

  @AfterEach
  void stopServer() {
    server.stop(0);
  }

  @Test
  void aDownloadFeedsAnActor() throws Exception {
    HttpRequest request = serveText(text.length);
    Flows.Feed<String> feed = Flows.subscriber(system, indexer);
    client.send(request, BodyHandlers.fromLineSubscriber(feed));
    long lines = feed.completion().join(); // all are in the mailbox, or handled
    assertEquals(rows.size(), lines);
    system.close();
    assertEquals(rows, indexed);
  }

  @Test
  void aDownloadThatBreaksOffFailsTheFeed() throws Exception {
    HttpRequest request = serveText(text.length + 1);
    Flows.Feed<String> feed = Flows.subscriber(system, indexer);
    assertThrows(
        IOException.class, () -> client.send(request, BodyHandlers.fromLineSubscriber(feed)));
    assertInstanceOf(IOException.class, failureOf(feed.completion()));
  }

  @Test
  void aDownloadFeedsAChannel() throws Exception {
    Channel<String> lines = Channel.bounded(4);
    Flows.Feed<String> feed = Flows.subscriber(lines.sender(), Runnable::run);
    var response = client.sendAsync(serveText(text.length), BodyHandlers.fromLineSubscriber(feed));
    assertEquals(rows, lines.receiver().stream().map(line -> line + "\n").toList());
    assertEquals(200, response.get().statusCode());
  }

  @Test
  void anActorWritesAnUpload() throws Exception {
    HttpRequest.Builder upload = acceptUpload();
    ActorRef<Export> exporter = system.spawn(ActorSpec.handling("exporter", this::write));
    Flow.Publisher<ByteBuffer> body =
        Flows.publisher(system, outlet -> exporter.tell(new Export(outlet)));
    client.send(upload.POST(BodyPublishers.fromPublisher(body)).build(), BodyHandlers.discarding());
    assertEquals(String.join("", rows), received.get());
    rig.assertLedger(1 + rows.size());
  }

  private void write(Export export) {
    for (String row : rows) {
      export.to().ref().tell(ByteBuffer.wrap(row.getBytes(UTF_8)));
    }
    export.to().complete(); // or fail(cause)
  }

  @Test
  void aChannelThatFailsBreaksOffItsUpload() {
    Channel<ByteBuffer> chunks = Channel.bounded(1);
    chunks.sender().offer(ByteBuffer.wrap(text));
    chunks.sender().fail(new IOException("the export broke"));
    Flow.Publisher<ByteBuffer> body = Flows.publisher(chunks.receiver(), Runnable::run);
    HttpRequest upload = acceptUpload().POST(BodyPublishers.fromPublisher(body)).build();
    assertThrows(IOException.class, () -> client.send(upload, BodyHandlers.discarding()));
  }

  private HttpRequest serveText(int promisedLength) {
    return serve(
            exchange -> {
              exchange.sendResponseHeaders(200, promisedLength);
              exchange.getResponseBody().write(text);
              exchange.getResponseBody().flush();
              exchange.getResponseBody().close(); // throws if short, which cuts the connection
            })
        .build();
  }

  private HttpRequest.Builder acceptUpload() {
    return serve(
        exchange -> {
          received.complete(new String(exchange.getRequestBody().readAllBytes(), UTF_8));
          exchange.sendResponseHeaders(204, -1);
        });
  }

  private HttpRequest.Builder serve(HttpHandler handler) {
    server.createContext("/", handler);
    server.start();
    return HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + server.getAddress().getPort()));
  }
}
