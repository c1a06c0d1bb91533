/**
 * Actors: workers that each own a bounded mailbox and handle one message at a time. Start at {@link
 * dev.understudy.actor.ActorSystem}.
 */
@NullMarked
package dev.understudy.actor;

import org.jspecify.annotations.NullMarked;
