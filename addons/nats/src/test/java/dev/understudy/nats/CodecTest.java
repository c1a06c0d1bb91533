package dev.understudy.nats;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import dev.understudy.nats.format.Codecs;
import java.nio.charset.CharacterCodingException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import tools.jackson.core.JacksonException;

class CodecTest {
  record Order(String name, int count, Instant due, List<Integer> sizes) {}

  @JsonTypeInfo(use = JsonTypeInfo.Id.NAME)
  @JsonSubTypes(@JsonSubTypes.Type(value = Circle.class, name = "circle"))
  sealed interface Shape {}

  record Circle(int radius) implements Shape {}

  @JsonTypeInfo(use = JsonTypeInfo.Id.CLASS)
  interface ByClassName {}

  record Named() implements ByClassName {}

  record ClassField(Class<?> type) {}

  record ClassKey(Map<Class<?>, String> byType) {}

  private static <T> T roundTrip(Codec<T> codec, T value) throws Exception {
    return Codecs.decode(codec, Codecs.encode(codec, value));
  }

  private static <T> T parse(Class<T> type, String json) throws Exception {
    return Codecs.decode(Codec.json(type), json.getBytes(UTF_8));
  }

  @Test
  void textComesBackUnchanged() throws Exception {
    for (String text : List.of("", " a\r\n", "\ufeffgr\u00fc\u00df \ud83d\ude00\0")) {
      assertEquals(text, roundTrip(Codec.string(), text));
    }
  }

  @Test
  void malformedTextFailsInsteadOfBeingReplaced() {
    assertThrows(
        CharacterCodingException.class, () -> Codec.string().decode(new byte[] {(byte) 0xe9}));
    assertThrows(IllegalArgumentException.class, () -> Codecs.encode(Codec.string(), "\ud83d"));
  }

  @Test
  void bytesAreCopiedSoThatARetrySendsTheSame() throws Exception {
    byte[] buffer = {1, 2};
    byte[] encoded = Codec.bytes().encode(buffer);
    buffer[0] = 9;
    assertArrayEquals(new byte[] {1, 2}, Codec.bytes().decode(encoded));
  }

  @Test
  void recordsAndNamedCasesComeBackEqual() throws Exception {
    Order order = new Order("a", 2, Instant.ofEpochSecond(5, 7), List.of(1, 2));
    assertEquals(order, roundTrip(Codec.json(Order.class), order));
    assertEquals(new Circle(3), roundTrip(Codec.json(Shape.class), new Circle(3)));
    assertEquals(
        new Circle(3), parse(Shape.class, "{\"@type\":\"circle\",\"radius\":3,\"new\":1}"));
  }

  @Test
  void jsonKeepsItsStoredForm() throws Exception {
    Order order = new Order("a", 2, Instant.ofEpochSecond(5), List.of(1, 2));
    assertEquals(
        "{\"name\":\"a\",\"count\":2,\"due\":\"1970-01-01T00:00:05Z\",\"sizes\":[1,2]}",
        new String(Codec.json(Order.class).encode(order), UTF_8));
    assertEquals(new Order(null, 0, null, null), parse(Order.class, "{}"));
  }

  @Test
  void brokenJsonFails() {
    for (String json :
        List.of(
            "",
            "null",
            "{\"count\":null}",
            "{",
            "[]",
            "{\"count\":1} x",
            "{\"count\":\"x\"}",
            "{\"count\":1.5}")) {
      assertThrows(RuntimeException.class, () -> parse(Order.class, json), json);
    }
  }

  @Test
  void classNamesInAMessageAreNeverResolved() {
    String name = Named.class.getName();
    assertThrows(
        JacksonException.class, () -> parse(ByClassName.class, "{\"@class\":\"" + name + "\"}"));
    assertThrows(
        JacksonException.class, () -> parse(ClassField.class, "{\"type\":\"" + name + "\"}"));
    assertThrows(
        JacksonException.class,
        () -> parse(ClassKey.class, "{\"byType\":{\"" + name + "\":\"\"}}"));
  }

  @Test
  void aGenericTypeIsRefused() {
    Testbed.assertMentions(
        assertThrows(IllegalArgumentException.class, () -> Codec.json(List.class)), "in a record");
  }
}
