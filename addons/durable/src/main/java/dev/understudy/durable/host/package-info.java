/** A hosted kind: which of its keys have mail, and the calls of their handler. */
@NullMarked
package dev.understudy.durable.host;

import org.jspecify.annotations.NullMarked;
