package dev.understudy.examples.crawl;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.net.InetAddresses;
import com.google.common.primitives.Ints;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * The site to crawl, on loopback. Its pages form a tree, and each also links back to the first.
 * Every tenth is busy at its first request, and the first links to one that is always broken.
 */
final class Site implements AutoCloseable {
  private final int pages;
  private final HttpServer server;
  private final AtomicInteger requests = new AtomicInteger();
  private final Set<Integer> visited = new HashSet<>(); // confined to the server's thread

  Site(int pages) throws IOException {
    this.pages = pages;
    System.setProperty("sun.net.httpserver.nodelay", "true"); // or each answer takes 40 ms
    server = HttpServer.create(new InetSocketAddress(InetAddresses.forString("127.0.0.1"), 0), 0);
    server.createContext("/", this::answer);
    server.start();
  }

  URI home() {
    return URI.create("http://127.0.0.1:" + server.getAddress().getPort() + "/1");
  }

  int requests() {
    return requests.get();
  }

  private void answer(HttpExchange exchange) throws IOException {
    try (exchange) {
      requests.incrementAndGet();
      Integer page = Ints.tryParse(exchange.getRequestURI().getPath().substring(1));
      if (page == null) {
        exchange.sendResponseHeaders(500, -1);
      } else if (visited.add(page) && page % 10 == 0) {
        exchange.sendResponseHeaders(503, -1);
      } else {
        byte[] html = html(page).getBytes(UTF_8);
        exchange.sendResponseHeaders(200, html.length);
        exchange.getResponseBody().write(html);
      }
    }
  }

  private String html(int page) {
    StringBuilder html = new StringBuilder(link(page == 1 ? "broken" : 1));
    for (long next = 2L * page; next <= Math.min(2L * page + 1, pages); next++) {
      html.append(link(next));
    }
    return html.toString();
  }

  private static String link(Object page) {
    return "<a href=\"/" + page + "\">" + page + "</a>\n";
  }

  @Override
  public void close() {
    server.stop(0);
  }
}
