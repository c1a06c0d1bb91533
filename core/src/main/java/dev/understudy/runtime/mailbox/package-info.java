/** The bounded queue between an actor's senders and its turn. Knows nothing of actors. */
@NullMarked
package dev.understudy.runtime.mailbox;

import org.jspecify.annotations.NullMarked;
