package dev.understudy.nats;

import static dev.understudy.nats.Testbed.LONG;
import static dev.understudy.nats.Testbed.assertMentions;
import static dev.understudy.nats.Testbed.awaitEmpty;
import static dev.understudy.nats.Testbed.failureOf;
import static dev.understudy.nats.Testbed.jobs;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.nats.DeadMessage.Reason;
import dev.understudy.pool.Result;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** No header, body or codec ends a reader or a listing. */
class ForeignMessageTest {
  private static final String ENVELOPE = "NATS/1.0\r\nUnderstudy-Format: 1\r\nUnderstudy-Id: a\r\n";

  @RegisterExtension final Testbed bed = new Testbed();

  private final List<String> handled = new CopyOnWriteArrayList<>();

  private void publish(String part, String headers, String body) throws IOException {
    bed.publishRaw("understudy.jobs." + part, headers.getBytes(UTF_8), body.getBytes(UTF_8));
  }

  private static List<String> bodies(Inbox<?> inbox) {
    return inbox.deadLetters().list().map(dead -> new String(dead.bytes(), UTF_8)).toList();
  }

  @Test
  void aJobIsHandledWhateverElseItsHeadersHold() throws IOException {
    Inbox<String> inbox = bed.inbox(jobs());
    List<String> extras =
        List.of("Name: M\u00fcller", "Gr\u00f6\u00dfe: 1", "two words: a", "no colon", "A: \0\t");
    for (String extra : extras) {
      publish("inbox", ENVELOPE + extra + "\r\n\r\n", extra);
    }
    publish("inbox", ENVELOPE.replace("1.0", "1.0 404 No Messages") + "\r\n", "status");

    inbox.serve(bed.system(), 1, Codec.json(Boolean.class), handled::add);

    awaitEmpty(inbox);
    assertEquals(extras, handled.subList(0, extras.size()));
    assertEquals("status", handled.get(extras.size()));
  }

  @Test
  void oneWithoutAnEnvelopeIsDeadLetteredWithItsBody() throws IOException {
    Inbox<String> inbox = bed.inbox(jobs());
    publish("inbox", "NATS/1.0\r\n\r\n", "empty");
    publish("inbox", "no headers at all", "garbage");
    publish("inbox", "NATS/1.0 409\r\n\r\n", "status");
    publish("inbox", ENVELOPE.replace("Id: a", "Id: \u00e4") + "\r\n", "id");

    inbox.serve(bed.system(), 1, Codec.json(Boolean.class), handled::add);

    awaitEmpty(inbox);
    assertEquals(List.of("empty", "garbage", "status", "id"), bodies(inbox));
    assertTrue(inbox.deadLetters().list().allMatch(dead -> dead.reason() == Reason.UNREADABLE));
  }

  @Test
  void oneThatLeavesNoRoomForHeadersCanBeDeadLetteredAndReplayed() throws Exception {
    bed.restart("max_payload: 4096");
    Inbox<String> inbox = bed.inbox(jobs().withMaxDeliveries(1));
    publish("inbox", ENVELOPE + "Note: " + "\u00fc".repeat(1900) + "\r\n\r\n", "long header");
    publish("inbox", "", "x".repeat(4096));
    inbox.serve(bed.system(), 1, Codec.json(Integer.class), Integer::valueOf);
    awaitEmpty(inbox);

    assertEquals(2, inbox.deadLetters().list().filter(inbox.deadLetters()::replay).count());

    awaitEmpty(inbox);
    assertEquals(
        List.of("long header", "x".repeat(4096)), bodies(inbox).stream().sorted().toList());
  }

  @Test
  void aListingPassesAnyLetter() throws IOException {
    Inbox<String> inbox = bed.inbox(InboxSpec.of("jobs", new Hostile()));
    publish("dead", ENVELOPE + "Understudy-Detail: 100%\r\nName: M\u00fcller\r\n\r\n", "error");
    publish("dead", "garbage", "fine");

    List<DeadMessage<String>> dead = inbox.deadLetters().list().toList();

    assertEquals(List.of("100%", ""), dead.stream().map(DeadMessage::detail).toList());
    assertEquals(
        List.of(Optional.empty(), Optional.of("fine")),
        dead.stream().map(DeadMessage::message).toList());
    assertTrue(dead.stream().allMatch(inbox.deadLetters()::discard));
  }

  @Test
  void aPoolOutlivesWhateverItsCodecDoes() {
    Inbox<String> inbox = bed.inbox(InboxSpec.of("jobs", new Hostile()));
    bed.inbox(InboxSpec.of("jobs", Codec.string()))
        .tellAll(List.of("error", "unprintable", "interrupt", "fine"));

    inbox.serve(bed.system(), 1, Codec.json(Boolean.class), handled::add);

    awaitEmpty(inbox);
    assertEquals(List.of("interrupt", "fine"), handled);
    assertEquals(List.of("error", "unprintable"), bodies(inbox));
  }

  @Test
  void aCodecsErrorFailsOnlyItsOwnItem() throws Exception {
    Inbox<String> inbox = bed.inbox(InboxSpec.of("jobs", new Hostile()));
    inbox.serve(bed.system(), 1, Codec.string(), text -> text.replace("answer ", ""));

    List<Result<String>> results =
        inbox.mapAll(List.of("error", "answer error", "answer unprintable", "a"), new Hostile());

    assertEquals(
        List.of(false, false, false, true), results.stream().map(Result::isSuccess).toList());
    assertThrows(IllegalArgumentException.class, () -> inbox.tell("unprintable"));
    assertMentions(
        failureOf(inbox.ask("answer error", new Hostile(), LONG), RemoteFailureException.class),
        "NoClassDefFoundError");
  }

  @Test
  void aDeadLetterHasTheBytesThatWereSentAndNotWhatAHandlerMadeOfThem() {
    Inbox<byte[]> inbox = bed.inbox(InboxSpec.of("jobs", Codec.bytes()).withMaxDeliveries(1));
    inbox.tell(new byte[] {1});

    inbox.serve(
        bed.system(),
        1,
        Codec.string(),
        bytes -> {
          bytes[0] = 2;
          throw new IOException();
        });

    awaitEmpty(inbox);
    assertArrayEquals(new byte[] {1}, inbox.deadLetters().list().findFirst().orElseThrow().bytes());
  }

  /** Does what the text says. */
  private static final class Hostile implements Codec<String> {
    @Override
    public byte[] encode(String value) {
      return obey(value).getBytes(UTF_8);
    }

    @Override
    public String decode(byte[] bytes) {
      return obey(new String(bytes, UTF_8));
    }

    private static String obey(String text) {
      switch (text) {
        case "error" -> throw new NoClassDefFoundError("Invoice");
        case "unprintable" -> throw new Unprintable();
        case "interrupt" -> Thread.currentThread().interrupt();
        default -> {}
      }
      return text;
    }
  }

  private static final class Unprintable extends Error {
    private static final long serialVersionUID = 1;

    @Override
    public String getLocalizedMessage() {
      throw new AssertionError();
    }
  }
}
