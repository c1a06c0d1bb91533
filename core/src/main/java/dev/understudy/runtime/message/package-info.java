/** What travels in a mailbox beside bare messages. */
@NullMarked
package dev.understudy.runtime.message;

import org.jspecify.annotations.NullMarked;
