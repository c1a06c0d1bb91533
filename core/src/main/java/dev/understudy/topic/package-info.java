/** Topics: one message to many actors. Start at {@link dev.understudy.topic.Topic}. */
@NullMarked
package dev.understudy.topic;

import org.jspecify.annotations.NullMarked;
