package dev.understudy.channel;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import dev.understudy.fixtures.Rig;
import dev.understudy.runtime.log.Log;
import java.io.IOException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;

class LostWorkLoggingTest {
  private final Logger logger = (Logger) LoggerFactory.getLogger(Channel.class.getPackageName());
  private final ListAppender<ILoggingEvent> events = new ListAppender<>();
  private final Channel<String> channel = Channel.bounded(4);

  @BeforeEach
  void listen() {
    events.start();
    logger.addAppender(events);
  }

  @AfterEach
  void stopListening() {
    logger.detachAppender(events);
  }

  @Test
  void discardedItemsAreCountedOnceAndNotShown() throws Exception {
    channel.sender().send("secret");
    channel.sender().send("secret");
    channel.receiver().close();
    channel.receiver().close();
    Log.flush(Rig.PATIENCE.toNanos());
    assertEquals(1, events.list.size());
    String line = events.list.get(0).getFormattedMessage();
    assertTrue(line.contains("2 items") && !line.contains("secret"), line);
  }

  @Test
  void causeThatComesAfterANormalCloseIsLogged() {
    channel.sender().close();
    assertFalse(channel.sender().fail(new IOException("too late")));
    Log.flush(Rig.PATIENCE.toNanos());
    assertEquals("too late", events.list.get(0).getThrowableProxy().getMessage());
  }
}
