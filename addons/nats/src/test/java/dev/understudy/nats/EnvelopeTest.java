package dev.understudy.nats;

import static dev.understudy.nats.Testbed.assertMentions;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.io.Resources;
import dev.understudy.nats.DeadMessage.Reason;
import dev.understudy.nats.format.Envelope;
import dev.understudy.nats.format.Envelope.Outcome;
import io.nats.client.impl.Headers;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;

class EnvelopeTest {
  private static final String ID = "4Zq0yXkQm7TfB2LwN8sVd1";
  private static final String DETAIL = "java.io.IOException: disk\n\u00e9";
  private static final Envelope TELL = new Envelope(ID, null, null);
  private static final Envelope ASK =
      new Envelope(ID, "Hc5Rr9PaE3uJ6oGiK0tYb2", Instant.ofEpochMilli(1_800_000_000_000L));

  private static Headers fixture(String section) throws IOException {
    Headers headers = new Headers();
    Resources.readLines(Resources.getResource(EnvelopeTest.class, "envelope-1.txt"), UTF_8).stream()
        .dropWhile(line -> !line.equals("[" + section + "]"))
        .skip(1)
        .takeWhile(line -> !line.isEmpty())
        .map(line -> line.split(": ", 2))
        .forEach(header -> headers.put(header[0], header[1]));
    return headers;
  }

  @Test
  void writesThePinnedFormat() throws IOException {
    assertEquals(fixture("tell"), TELL.toHeaders());
    assertEquals(fixture("ask"), ASK.toHeaders());
    assertEquals(
        fixture("dead"),
        Envelope.toDead(ASK.toHeaders(), "7-1799999000-5", Reason.FAILED, DETAIL, 5));
    assertEquals(fixture("replay"), Envelope.toReplay(fixture("dead"), "replay-1-5"));
    Headers answer = ASK.toAnswer(Outcome.VALUE);
    answer.remove("Nats-Msg-Id");
    assertEquals(fixture("answer"), answer);
  }

  @Test
  void readsThePinnedFormat() throws IOException {
    assertEquals(TELL, Envelope.read(fixture("tell")));
    assertEquals(ASK, Envelope.read(fixture("ask")));
    assertEquals(TELL, Envelope.read(fixture("replay")));
    assertEquals(Outcome.VALUE, Envelope.outcome(fixture("answer")));
    assertEquals(Reason.FAILED, Envelope.reason(fixture("dead")));
    assertEquals(DETAIL, Envelope.detail(fixture("dead")));
    assertEquals(5, Envelope.deliveries(fixture("dead")));
  }

  @Test
  void ignoresUnknownHeaders() {
    assertEquals(TELL, Envelope.read(TELL.toHeaders().put("Understudy-Later", "x")));
  }

  @Test
  void namesWhatItCannotRead() {
    assertUnreadable(null, "no Understudy-Format");
    assertUnreadable(TELL.toHeaders().put("Understudy-Format", "2"), "has format 2");
    assertUnreadable(new Headers().put("Understudy-Format", "1"), "no Understudy-Id");
    assertUnreadable(TELL.toHeaders().put("Understudy-Reply-To", "a.b"), "Reply-To");
    assertUnreadable(TELL.toHeaders().put("Understudy-Expires", "soon"), "not a number");
  }

  private static void assertUnreadable(Headers headers, String reason) {
    assertMentions(
        assertThrows(IllegalArgumentException.class, () -> Envelope.read(headers)), reason);
  }

  @Test
  void theLargestDeadLetterFitsTheHeadroom() {
    Envelope largest =
        new Envelope("i".repeat(64), "r".repeat(64), Instant.ofEpochMilli(Long.MAX_VALUE));
    for (String letter : List.of("x", "\u20ac", "\ud83d\ude00")) {
      Headers dead =
          Envelope.toDead(
              largest.toHeaders(),
              "k".repeat(64),
              Reason.UNREADABLE,
              letter.repeat(9999),
              Integer.MAX_VALUE);
      assertTrue(dead.serializedLength() <= Envelope.HEADROOM);
      assertTrue(Envelope.detail(dead).startsWith(letter.repeat(50)));
    }
  }
}
