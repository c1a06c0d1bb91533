package dev.understudy.runtime.mailbox;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class MailboxTest {
  static Stream<Mailbox> mailboxes() {
    return Stream.of(new Mailbox(), new EvictingMailbox(), spread(2));
  }

  private static Mailbox spread(int capacity) {
    Mailbox mailbox = new Mailbox();
    passThrough(mailbox, capacity);
    mailbox.spread(capacity);
    assertTrue(mailbox.isSpread());
    return mailbox;
  }

  private static void passThrough(Mailbox mailbox, int limit) {
    assertEquals(Appended.QUEUED, mailbox.append("earlier", limit));
    assertEquals("earlier", mailbox.take());
  }

  @Test
  void spreadMailboxShrinksAsItGoesIdleOnceAskedAndKeepsItsCount() {
    Mailbox mailbox = spread(2);
    mailbox.countHandled();
    assertTrue(mailbox.tryIdle());
    assertTrue(mailbox.isSpread());

    mailbox.shrinkWhenIdle();
    assertEquals(Appended.WOKE, mailbox.append("a", 2));
    assertFalse(mailbox.tryIdle());
    assertEquals("a", mailbox.take());
    assertTrue(mailbox.tryIdle());

    assertFalse(mailbox.isSpread());
    assertEquals(1, mailbox.handled());
    assertEquals(Appended.WOKE, mailbox.append("b", 1));
    assertEquals(Appended.FULL, mailbox.append("c", 1));
    assertEquals("b", mailbox.take());
  }

  @Test
  void shortCutTakesOnlyAnItemThatIsAloneAndKeepsTheCount() {
    for (Mailbox mailbox : List.of(new Mailbox(), new EvictingMailbox())) {
      assertNull(mailbox.takeLone());
      assertTrue(mailbox.tryIdle());
      assertEquals(Appended.WOKE, mailbox.append("a", 1));
      assertEquals("a", mailbox.takeLone());
      assertNull(mailbox.takeLone());
      assertEquals(0, mailbox.size());
      assertTrue(mailbox.tryIdle());

      assertEquals(Appended.WOKE, mailbox.append("b", 2));
      assertEquals(Appended.QUEUED, mailbox.append("c", 2));
      assertNull(mailbox.takeLone());
      assertEquals("b", mailbox.take());
      assertNull(mailbox.takeLone());
      assertEquals("c", mailbox.take());
    }
  }

  @Test
  void boundOfASpreadMailboxIsExactWhereverAStrideBegins() {
    for (int capacity = 1; capacity <= 2 * Mailbox.STRIDE + 2; capacity++) {
      for (int earlier = 0; earlier < Mailbox.STRIDE; earlier++) {
        Mailbox mailbox = spread(capacity);
        for (int i = 0; i < earlier; i++) {
          passThrough(mailbox, capacity);
        }
        for (int size = 0; size < capacity; size++) {
          assertEquals(Appended.FULL, mailbox.append("under a lower limit", size));
          assertEquals(Appended.QUEUED, mailbox.append(size, capacity));
        }
        assertEquals(Appended.FULL, mailbox.append("one too many", capacity));
        assertEquals(Appended.QUEUED, mailbox.append("overdrawn", capacity + 1_000));
        assertEquals(Appended.FULL, mailbox.append("one too many", capacity));
      }
    }
  }

  @ParameterizedTest
  @MethodSource("mailboxes")
  void boundIsExactAndUncountedItemsTakeNoRoom(Mailbox mailbox) {
    assertEquals(Appended.QUEUED, mailbox.append("a", 2));
    assertEquals(Appended.QUEUED, mailbox.appendUncounted("tick"));
    assertEquals(Appended.QUEUED, mailbox.append("b", 2));
    assertEquals(Appended.FULL, mailbox.append("c", 2));
    assertEquals("a", mailbox.take());
    assertEquals(Appended.QUEUED, mailbox.append("c", 2));
    assertEquals("tick", mailbox.take());
    assertEquals(Appended.FULL, mailbox.append("d", 2));
    assertEquals(2, mailbox.size());
  }

  @ParameterizedTest
  @MethodSource("mailboxes")
  void onlyTheFirstToFindItIdleBecomesItsOwner(Mailbox mailbox) {
    assertFalse(mailbox.tryClaim());
    assertTrue(mailbox.tryIdle());
    assertEquals(Appended.WOKE, mailbox.append("a", 2));
    assertFalse(mailbox.tryClaim());
    assertFalse(mailbox.tryIdle());
    assertEquals("a", mailbox.take());
    assertTrue(mailbox.tryIdle());
    assertTrue(mailbox.tryClaim());
    assertEquals(Appended.QUEUED, mailbox.append("b", 2));
  }

  @ParameterizedTest
  @MethodSource("mailboxes")
  void closedMailboxDrainsAndNeverGoesIdle(Mailbox mailbox) {
    assertEquals(Appended.QUEUED, mailbox.append("a", 1));
    assertEquals(Appended.QUEUED, mailbox.close());
    assertEquals(Appended.CLOSED, mailbox.close());
    assertEquals(Appended.CLOSED, mailbox.append("b", 1));
    assertEquals(Appended.CLOSED, mailbox.appendUncounted("tick"));
    assertFalse(mailbox.isDrained());
    assertEquals("a", mailbox.take());
    assertTrue(mailbox.isDrained());
    assertFalse(mailbox.tryIdle());
  }

  @ParameterizedTest
  @MethodSource("mailboxes")
  void racingSendersElectOneConsumerAtATimeAndKeepTheBound(Mailbox mailbox) throws Exception {
    assertTrue(mailbox.tryIdle());
    long[] taken = new long[1]; // guarded by ownership of the mailbox
    Callable<Integer> send =
        () -> {
          int accepted = 0;
          for (int i = 0; i < 100_000; i++) {
            Appended result = mailbox.append(i, 3);
            accepted += result == Appended.FULL ? 0 : 1;
            assertTrue(mailbox.size() <= 3);
            for (int tries = 0; result == Appended.WOKE && !mailbox.tryIdle(); ) {
              if (mailbox.take() == null) {
                Mailbox.pause(tries++);
              } else {
                taken[0]++;
              }
            }
          }
          return accepted;
        };
    ExecutorService senders = Executors.newFixedThreadPool(3);
    long accepted = 0;
    try {
      for (Future<Integer> count : senders.invokeAll(Collections.nCopies(3, send))) {
        accepted += count.get();
      }
    } finally {
      senders.shutdown();
    }
    assertEquals(accepted, taken[0]);
    assertTrue(mailbox.tryClaim());
  }
}
