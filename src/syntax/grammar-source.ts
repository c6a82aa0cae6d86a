/**
 * The Ohm grammar of programs and rule tables. It reads tokens, not characters: each quoted terminal is
 * a kind of token from vocabulary.ts, which also defines the classes `word`, `name` and `infix`.
 *
 * An expression is a flat list of operands and operators, which operators.ts folds by precedence.
 * `~~x` looks ahead without adding `x` to what a syntax error says was expected.
 */
export const GRAMMAR_SOURCE = `
  declaration = programDeclaration | tableDeclaration

  // Programs

  programDeclaration
    = function | global | pred | entry | pure | entailmentLemma | lemma | struct | enum | protocol | algebra
    | object | logic | import | const | alias
  logic = "logic" (name | string) ";"
  import = "import" string ";"
  struct = "struct" name typeParams? "{" binder ("," binder)* ","? "}"
  enum = "enum" name typeParams? "{" variant ("," variant)* ","? "}"
  variant = name types?
  global = "ghost"? "global" name ":" type "=" expr ";"
  const = "const" name (":" type)? definition
  alias = "type" name typeParams? "=" type ";"
  function = "fn" name typeParams? params ("->" type)? clause* block
  pure = "pure" "fn" name typeParams? params ("->" type)? clause* (definition | block)
  lemma = "lemma" name typeParams? params ("->" type)? clause* (block | ";")
  entailmentLemma = "lemma" name typeParams? params ":" expr "|-" expr clause* (block | ";")
  entry = ("main" | "recover") clause* block
  pred = ("abstract" | "manual" | quality)* "pred" name typeParams? params definition
  protocol = "protocol" name typeParams? params? stateType? "for" type "{" member* "}"
  stateType = ":" type
  algebra = "algebra" name typeParams? "{" (law | member)* "}"
  law = ~~(word "by") word "by" name ";"
  member = word ("(" looseBinders? ")")? definition
  object = "object" name "{" objectEntry* "}"
  objectEntry = word name? "=" (name | "NUMBER") ";"
  definition = "=" expr ";"

  typeParams = "<" name ("," name)* ","? (">" | ">(=)")
  params = "(" (binder ("," binder)* ","?)? ")"
  binders = binder ("," binder)*
  binder = name ":" type
  looseBinders = looseBinder ("," looseBinder)* ","?
  looseBinder = name (":" type)?
  clause = condition | given | decreases | opens | atomically
  condition = ("requires" | "ensures" | "crash") expr
  given = "given" binders ","?
  decreases = "decreases" expr ("," expr)*
  opens = ~~"opens" "opens" expr ("," expr)*
  atomically = ~~"atomically" "atomically" binders? "{" atomicClause* "}"
  atomicClause = ("requires" | "ensures") expr

  // Types

  type = predType | namedType | types | functionType
  namedType = name typeArgs?
  typeArgs = "<" type ("," type)* ","? (">" | ">(=)" | ">(>)")
  types = "(" (type ("," type)* ","?)? ")"
  functionType = "fn" types ("->" type)?
  predType = ("knowledge" | "objective" | "stable" | "durable")* "pred" types
  quality = "knowledge" | "objective" | "stable" | "durable"

  // Statements

  block = "{" statement* "}"
  statement = simpleStatement | blockStatement | proofStatement | expressionStatement
  simpleStatement = ~~simpleStart simple (";" | &"}")
  simpleStart
    = "let" | "var" | "flush" | "fence" | "fence_sync" | "assert" | "check" | "return" | "break" | "obtain"
    | "ghost" | "fold" | "unfold" | name ~~"="
  blockStatement = ~~blockStart blockLike ~continuation ";"?
  continuation = infix | ">" | ">(=)" | ">(>)" | "."
  blockStart = "if" | "while" | "for" | "match" | "par" | "fork" | "open" | "commit" | "peek" | "ghost" | "{"
  expressionStatement = expr (";" | &"}")
  simple = let | assign | flush | fence | assert | return | break | obtain | fold | ghost
  blockLike = if | while | for | match | par | fork | open | commit | ghostBlock | block

  let = ("let" | "var") pattern (":" type)? "=" (commit | expr)
  assign = name ~~"=" "=" (commit | expr)
  flush = "flush" expr
  fence = ("fence" | "fence_sync") hint*
  assert = ("assert" | "check") expr (~~("," "STRING") "," string)?
  return = "return" expr?
  break = "break"
  obtain = "obtain" binders "::" expr
  ghost = "ghost" (let | assign | assert | obtain | ~~name ~("in" | "with" | "match") expr)
  ghostBlock = "ghost" (block | if | match | commit)
  if = "if" test block ("else" "if" test block)* ("else" block)?
  test = (~~"let" "let" pattern "=")? expr
  while = "while" test invariant* block
  for = "for" name "in" expr ".." expr invariant* block
  invariant = "invariant" expr
  fork = "fork" thread
  par = "par" thread ("and" thread)+
  thread = clause* block
  open = "open" ~~(name "(") expr block
  // It is no operand, since peek in if peek(q) { } is a function.
  commit = ~~("commit" | "peek") (commitHead | peekHead) block
  commitHead = "commit" "(" expr "," expr ")" ("if" expr)?
  peekHead = "peek" "(" expr ")"
  match = "match" expr "{" arm+ "}"
  arm = pattern "=>" (blockArm | plainArm)
  blockArm = blockLike ~continuation ","?
  plainArm = (simple ~~("," | "}") | expr) ("," | &"}")

  fold = ("fold" | "unfold") ~~(name "(" | name "::") ~("in" | "with" | "where") expr
  proofStatement = ~~("forall" | "on" "crash") (forallBy | onCrash) ";"?
  forallBy = "forall" binders (~~"trigger" triggerTerms)* "::" expr ~~"by" "by" block
  onCrash = "on" "crash" block

  pattern = structPattern | namePattern | patterns | literalPattern
  namePattern = name (~~"::" "::" name)? (~~"(" patterns)?
  patterns = "(" (pattern ("," pattern)* ","?)? ")"
  structPattern = name ~~"{" "{" (fieldPattern ("," fieldPattern)* ","?)? ".."? "}"
  fieldPattern = name (":" pattern)?
  literalPattern = "-"? ("NUMBER" | "true" | "false")

  // Expressions and assertions

  expr = operand (~~operator operator operand)*
  operator = infix | "-" | "|" | "<" | ">" | atLeast | shiftRight | "≥" | "in" | "∈" | share | "where"
  atLeast = ">(=)" "="
  shiftRight = ">(>)" (">" | atLeast)
  share = "|->[" expr "]"
  operand = (~"NAME" ~"NUMBER" prefix)* primary (~~("(" | "." | "[" | "with") suffix)*

  prefix = "!" | "-" | "~" | "not" | prefixWord | modal | quantifier | closure | "||"
  prefixWord
    = ("durable" | "flushed" | "readonly" | "mentioned") ~~name
      ~(("in" | "with" | "where" | "decreases") ~("|->" | "|->["))
  modal = "<" name args? ">"
  quantifier = ("exists" | "forall") binders (~~"trigger" triggerTerms)* "::"
  triggerTerms = "trigger" "(" expr ("," expr)* ","? ")"
  closure = "|" looseBinders? "|"

  primary
    = "NAME" ~("{" | "::") | "NUMBER" | "true" | "false" | parens | structValue | match | open | spec | path
    | sequence | if | block
  path = name (~~"::" "::" name)? (~~"::" "::" typeArgs)?
  parens = "(" (expr ("," expr)* ","?)? ")"
  sequence = "[" (expr ("," expr)* ","?)? "]"
  structValue = name ~~("{" name ":") "{" fieldValue ("," fieldValue)* ","? "}"
  fieldValue = name ":" expr
  spec = "spec" path params ("->" type)? "{" clause* "}"

  suffix = comprehension | args | field | slice | index | hint
  args = "(" (expr ("," expr)* ","?)? ")"
  comprehension = ~~("(" binder "::") "(" binder "::" expr (~~"=>" "=>" expr)? ")"
  field = "." (word | "NUMBER")
  index = "[" expr "]"
  slice = "[" expr? ".." expr? "]"
  hint = ~~"with" "with" (ghostHint | namedHints | protocolHint)
  ghostHint = "ghost" block
  namedHints = "(" namedHint ("," namedHint)* ","? ")"
  namedHint = name "=" expr
  protocolHint = path (~~"(" args)?

  string = "STRING"

  // Rule tables

  tableDeclaration
    = stepRule | entailmentRule | builtinRule | tablePred | resource | modality | view | oracle | extends | model
  extends = "extends" string ";"
  model = "model" name ";"
  view = "view" name ":" type ("shared" | "local")? ";"
  oracle = "oracle" name typeParams? params ":" type ";"
  resource
    = ("private" | "knowledge" | "exclusive")* "resource" name typeParams?
      "(" (roleBinder ("," roleBinder)* ","?)? ")" ("at" names)? ("missing" string)? ";"
  roleBinder = (("share" | "agree" | "composed") ~~name)? binder
  names = name ("," name)*
  modality = ("private" | "crash")* "modality" name typeParams? params? ("when" expr)? "{" updates* "}"
  updates = update ("," update)* ";"
  update = name ~~":=" ":=" expr
  tablePred = ("private" | quality)* "pred" name typeParams? params definition

  ruleName = word ("-" (word | "NUMBER" | "INVALID"))*
  builtinRule = "builtin" "rule" ruleName ";"
  stepRule = ("extend" | "private")? "rule" ruleName typeParams? "on" trigger params ("->" type)? steps
  trigger = word name?
  entailmentRule
    = ("extend" | "derived")* "rule" ruleName typeParams? params? ("after" "crash")? "outermost"?
      ":" expr "|-" expr ";"

  steps = "{" step* "}"
  step
    = updates | bindStep | letStep | demandStep | valueStep | advanceStep | enterStep | ifStep | scopeStep
    | eachStep | chooseStep | ghostStep | bodyStep
  bindStep = ("given" | "fresh") binders ";"
  letStep = "let" looseBinder "=" expr ";"
  demandStep = ("requires" | "holds") expr ("else" string)? ";"
  valueStep = ("ensures" | "borrow" | "returns") expr ";"
  advanceStep = "advance" names ";"
  enterStep = "enter" name ";"
  ifStep = "if" expr steps ("else" (steps | ifStep))?
  scopeStep = ("suppose" | "isolated") steps
  eachStep = "each" binders "::" expr steps
  chooseStep = "choose" binder ("otherwise" expr)? steps
  ghostStep = "ghost" ";"
  bodyStep = "body" "atomic"? ("crash" expr)? ";"
`;
