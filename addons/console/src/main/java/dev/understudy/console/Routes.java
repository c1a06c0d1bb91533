package dev.understudy.console;

import static com.google.common.base.Preconditions.checkNotNull;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import com.google.gson.JsonObject;
import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpHandler;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.URLDecoder;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Answers requests: the page's files, and the state and single nodes as JSON. */
final class Routes implements HttpHandler {
  private static final Logger log = LoggerFactory.getLogger(WebConsole.class);
  private static final String POLICY =
      "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:;"
          + " base-uri 'none'; form-action 'none'; frame-ancestors 'none';"
          + " require-trusted-types-for 'script'";
  private static final Set<String> SCRIPTS =
      Set.of("/console.js", "/detail.js", "/dom.js", "/events.js", "/nodes.js", "/plot.js");

  private record Answer(int status, String type, String body) {
    static Answer text(int status, String text) {
      return new Answer(status, "text/plain", text + "\n");
    }

    static Answer json(JsonObject json) {
      return new Answer(200, "application/json", json + "\n");
    }
  }

  private final Access access;
  private final Report report;

  Routes(Access access, Report report) {
    this.access = access;
    this.report = report;
  }

  @Override
  public void handle(HttpExchange exchange) throws IOException {
    try (exchange) {
      Answer answer;
      try {
        answer = answer(exchange);
      } catch (BadRequest e) {
        answer = Answer.text(400, e.getMessage() + ".");
      } catch (RuntimeException e) {
        log.error("The console could not answer a request", e);
        answer = Answer.text(500, "The console failed; see the application's log.");
      }
      send(exchange, answer);
    }
  }

  private Answer answer(HttpExchange exchange) throws IOException, BadRequest {
    Headers request = exchange.getRequestHeaders();
    if (!access.knowsHost(
        request.getOrDefault("Host", List.of()), exchange.getLocalAddress().getAddress())) {
      return Answer.text(
          403,
          "Unknown Host header. Use localhost, or name this host with WebConsole.Builder.allowHost.");
    }
    if (!access.admits(request.getFirst("Authorization"))) {
      exchange.getResponseHeaders().set("WWW-Authenticate", "Basic realm=\"Understudy console\"");
      return Answer.text(
          401, "Give the token as a bearer token, or as the password for any user name.");
    }
    if (!Set.of("GET", "HEAD").contains(exchange.getRequestMethod())) {
      exchange.getResponseHeaders().set("Allow", "GET, HEAD");
      return Answer.text(405, "The console is read-only.");
    }
    URI uri = exchange.getRequestURI();
    if (SCRIPTS.contains(uri.getPath())) {
      return file("text/javascript", uri.getPath().substring(1));
    }
    return switch (uri.getPath()) {
      case "/" -> file("text/html", "index.html");
      case "/console.css" -> file("text/css", "console.css");
      case "/api/state" ->
          Answer.json(
              report.state(
                  new Filter(parameter(uri, "filter")),
                  Order.parse(parameter(uri, "sort"), parameter(uri, "order"))));
      case "/api/node" -> Answer.json(report.node(pathOf(uri)));
      default -> Answer.text(404, "Not found. The page is at /, and its data at /api/state.");
    };
  }

  private static Answer file(String type, String name) throws IOException {
    try (InputStream in =
        checkNotNull(Routes.class.getResourceAsStream(name), "%s is not in the jar", name)) {
      return new Answer(200, type, new String(in.readAllBytes(), UTF_8));
    }
  }

  private static String pathOf(URI uri) throws BadRequest {
    String path = parameter(uri, "path");
    if (!path.startsWith("/")) {
      throw new BadRequest("path must begin with a slash, got \"" + path + '"');
    }
    return path;
  }

  /** Returns the first value of a parameter, or nothing. */
  private static String parameter(URI uri, String name) {
    String start = name + "=";
    return Splitter.on('&')
        .splitToStream(Objects.requireNonNullElse(uri.getRawQuery(), ""))
        .filter(pair -> pair.startsWith(start))
        .map(pair -> URLDecoder.decode(pair.substring(start.length()), UTF_8))
        .findFirst()
        .orElse("");
  }

  private static void send(HttpExchange exchange, Answer answer) throws IOException {
    Headers headers = exchange.getResponseHeaders();
    headers.set("Content-Type", answer.type + "; charset=utf-8");
    headers.set("Content-Security-Policy", POLICY);
    headers.set("X-Content-Type-Options", "nosniff");
    headers.set("Cache-Control", "no-store");
    if (exchange.getRequestMethod().equals("HEAD")) {
      exchange.sendResponseHeaders(answer.status, -1);
    } else {
      byte[] body = answer.body.getBytes(UTF_8);
      exchange.sendResponseHeaders(answer.status, body.length);
      exchange.getResponseBody().write(body);
    }
  }
}
