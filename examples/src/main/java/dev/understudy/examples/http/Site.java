package dev.understudy.examples.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import dev.understudy.actor.Actor;
import dev.understudy.actor.Context;
import java.io.IOException;
import java.io.OutputStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One worker. It catches nothing: its supervisor and the listener deal with what it throws. */
final class Site implements Actor<HttpExchange> {
  private static final Logger log = LoggerFactory.getLogger(Site.class);

  private long taken; // needs no lock, and starts again after a crash

  @Override
  public void receive(HttpExchange request, Context<HttpExchange> context)
      throws IOException, InterruptedException {
    taken++;
    switch (request.getRequestURI().getPath()) {
      case "/" -> answer(request, 200, page(context.self().path()));
      case "/crash" -> throw new IllegalStateException("a client asked for a crash");
      case "/slow" -> {
        Thread.sleep(1_000);
        answer(request, 200, "Done.");
      }
      case "/upload" -> upload(request);
      default -> answer(request, 404, "Not found.");
    }
  }

  private String page(String worker) {
    return """
      <!doctype html>
      <title>Understudy</title>
      <h1>Hello from %s</h1>
      <p>This instance has taken %s requests.
      <ul>
      <li><a href="/crash">/crash</a> makes its worker throw.
      <li><a href="/slow">/slow</a> holds its worker for a second.
      <li>/upload holds its worker while it counts the bytes posted.
      </ul>"""
        .formatted(worker, taken);
  }

  private static void upload(HttpExchange request) throws IOException {
    request.sendResponseHeaders(200, 0);
    request.getResponseBody().flush();
    long bytes = request.getRequestBody().transferTo(OutputStream.nullOutputStream());
    request.getResponseBody().write((bytes + " bytes\n").getBytes(UTF_8));
    request.close();
  }

  static void answer(HttpExchange request, int status, String html) {
    try (request) {
      byte[] body = (html + "\n").getBytes(UTF_8);
      boolean headOnly = request.getRequestMethod().equals("HEAD");
      request.getResponseHeaders().set("Content-Type", "text/html; charset=utf-8");
      request.sendResponseHeaders(status, headOnly ? -1 : body.length);
      if (!headOnly) {
        request.getResponseBody().write(body);
      }
    } catch (IOException e) {
      log.debug("The client has gone, or has a part of an answer already", e);
    }
  }
}
