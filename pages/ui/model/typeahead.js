// A table's cell editor opens and closes a moment after the key that asks for it, and keys typed in that
// moment are lost or land in the wrong cell. They are held here, and typed once the table is ready.

const FRAME = '[class*="st-key-grid_of_"]'
const TABLE = `${FRAME} canvas`
const EDITOR = '[id^="gdg-overlay-"]'
const TEXT_EDITOR = `${EDITOR} textarea`
const MOST_FRAMES = 60 // Frames, not seconds: a busy browser gets longer.
const COMMANDS = { Backspace: "delete", Delete: "forwardDelete" }
const CARET = { ArrowLeft: ["backward", "character"], ArrowRight: ["forward", "character"] }

const held = []
let waiting = false
let lastGrid = null // A cell's editor stands outside its table.

const hasFocus = (selector) => Boolean(document.activeElement?.closest(selector))
const isText = (key) => [...key].length === 1
const opens = ({ key }) => key === "Enter" || (isText(key) && key !== " ")
const closes = ({ key, shiftKey }) => key === "Tab" || key === "Escape" || (key === "Enter" && !shiftKey)

// What must hold before the key after this one can be typed; null if it can follow at once.
function readyAfter(event) {
  if (hasFocus(TABLE) && opens(event)) return () => hasFocus(EDITOR)
  if (hasFocus(TEXT_EDITOR) && closes(event)) return () => !document.querySelector(EDITOR)
  return null
}

async function becomes(ready) {
  for (let frame = 0; frame < MOST_FRAMES; frame++) {
    await new Promise(requestAnimationFrame)
    if (ready()) return true
  }
  return false
}

// An event made by a script reaches the table's handlers, but does not edit text as a real key would.
function type({ key, code, keyCode, shiftKey }) {
  const event = new KeyboardEvent("keydown", { key, code, keyCode, shiftKey, bubbles: true, cancelable: true })
  if (!document.activeElement.dispatchEvent(event) || !hasFocus(EDITOR)) return
  if (isText(key)) document.execCommand("insertText", false, key)
  else if (key in COMMANDS) document.execCommand(COMMANDS[key])
  else if (key in CARET) getSelection().modify(shiftKey ? "extend" : "move", ...CARET[key])
}

async function catchUp(ready) {
  waiting = true
  while (true) {
    if (ready && !(await becomes(ready))) {
      // A tick box or a fixed cell opens no editor, and ignores the text typed on it.
      while (held.length && opens(held[0]) && isText(held[0].key)) held.shift()
    }
    if (!held.length) break
    const event = held.shift()
    ready = readyAfter(event)
    type(event)
    await new Promise(queueMicrotask) // React takes the key in first.
  }
  waiting = false
}

function swallow(event) {
  event.preventDefault()
  event.stopImmediatePropagation()
}

function onKey(event) {
  // The editor sets a timer at each key that it hears. One still pending at Enter would cancel the edit.
  if (hasFocus(TEXT_EDITOR) && !closes(event)) event.stopPropagation()
  const isShortcut = (event.ctrlKey || event.metaKey) && !event.getModifierState("AltGraph")
  if (!event.isTrusted || event.isComposing || isShortcut) return
  if (waiting) {
    held.push(event)
    swallow(event)
  } else {
    const ready = readyAfter(event)
    if (ready) catchUp(ready)
  }
}

function onMouse(event) {
  // A click must not move the focus away from under the keys that are still held.
  if (held.length) swallow(event)
  else if (event.type === "pointerdown" && event.target.closest?.(`${FRAME} .dvn-scroller`) && !waiting) {
    catchUp(() => hasFocus(TABLE) || hasFocus(EDITOR))
  }
}

// The table would cut off pasted cells that pass its last column. They go into the selected cell whole, and
// the server spreads them out and adds the columns.
async function onPaste(event) {
  const text = event.clipboardData?.getData("text/plain") ?? ""
  const cell = lastGrid?.querySelector('td[aria-selected="true"]')
  const enter = { key: "Enter", code: "Enter", keyCode: 13 }
  if (!lastGrid?.matches(".st-key-grid_of_projects")) return
  if (hasFocus(TEXT_EDITOR)) {
    // A click on the line that adds a row opens its first cell, which would take the cells as one name.
    if (!text.includes("\t") && (document.activeElement.value || !text.trim().includes("\n"))) return
    swallow(event)
  } else {
    if (!hasFocus(TABLE) || !cell) return
    const room = lastGrid.querySelector("table").ariaColCount - cell.ariaColIndex + 1
    if (!text.split("\n").some((line) => line.split("\t").length > room)) return
    swallow(event)
    type(enter)
    if (!(await becomes(() => hasFocus(TEXT_EDITOR)))) return
  }
  const editor = document.activeElement
  Object.getOwnPropertyDescriptor(HTMLTextAreaElement.prototype, "value").set.call(editor, text)
  editor.dispatchEvent(new Event("input", { bubbles: true }))
  await new Promise(requestAnimationFrame)
  type(enter)
}

for (const name of ["pointerdown", "focusin"]) {
  addEventListener(name, (event) => (lastGrid = event.target.closest?.(FRAME) ?? lastGrid), true)
}
addEventListener("paste", onPaste, true)
addEventListener("keydown", onKey, true)
for (const name of ["pointerdown", "mousedown", "click"]) addEventListener(name, onMouse, true)
