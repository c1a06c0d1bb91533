package dev.understudy.console;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URLEncoder;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Speaks HTTP over a plain socket, which lets a test choose the Host header. */
final class Client {
  record Response(int status, String head, String body) {}

  private Client() {}

  static Response send(WebConsole console, String request, String... headers) throws IOException {
    try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), console.uri().getPort())) {
      String lines =
          Stream.of(headers).map(header -> header + "\r\n").collect(Collectors.joining());
      socket
          .getOutputStream()
          .write((request + " HTTP/1.1\r\n" + lines + "Connection: close\r\n\r\n").getBytes(UTF_8));
      String text = new String(socket.getInputStream().readAllBytes(), UTF_8);
      int gap = text.indexOf("\r\n\r\n");
      return new Response(
          Integer.parseInt(text.substring(9, 12)), text.substring(0, gap), text.substring(gap + 4));
    }
  }

  static JsonObject state(WebConsole console, String query) throws IOException {
    return get(console, "/api/state" + query);
  }

  static JsonObject node(WebConsole console, String path) throws IOException {
    return get(console, "/api/node?path=" + URLEncoder.encode(path, UTF_8));
  }

  private static JsonObject get(WebConsole console, String route) throws IOException {
    Response response = send(console, "GET " + route, "Host: localhost");
    assertEquals(200, response.status, response.body);
    return JsonParser.parseString(response.body).getAsJsonObject();
  }

  /** Returns one field of each object in an array. */
  static List<String> column(JsonElement array, String field) {
    return array.getAsJsonArray().asList().stream()
        .map(row -> row.getAsJsonObject().get(field).getAsString())
        .toList();
  }
}
