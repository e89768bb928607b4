# Cases verified by exhaustive enumeration, Biopython or RapidFuzz. `rows`, `spans` and `transcripts`
# list every optimum, and `count` is their number.
- id: global-two-optima
  scheme: [alphabet text, 'score(a, b) = if a == b then 1 else 0', gap(k) = k]
  mode: global
  query: ACGC
  target: GACTAC
  score: 1
  rows: [[-AC-GC, GACTAC], [-ACG-C, GACTAC]]
  count: 2
- id: global-free-indels
  scheme: [alphabet text, 'score(a, b) = if a == b then 1 else 0', gap(k) = 0]
  mode: global
  query: ATTACG
  target: ATATCG
  score: 5
  rows: [[AT-TACG, ATAT-CG], [ATTA-CG, A-TATCG], [ATTA-CG, AT-ATCG]]
  count: 3
- id: global-ungapped-wins
  scheme: [alphabet text, 'score(a, b) = if a == b then 1 else 0', gap(k) = k]
  mode: global
  query: ATTACG
  target: ATATCG
  score: 4
  rows: [[ATTACG, ATATCG]]
  count: 1
- id: global-shared-core
  scheme: [alphabet text, 'score(a, b) = if a == b then 1 else -2', gap(k) = k]
  mode: global
  query: TTCCCGGGAA
  target: AAAAAACCCGGGTTTTTTT
  score: -11
  count: 9605
- id: global-shifted-scores
  scheme: [alphabet text, 'score(a, b) = if a == b then 3 else 2', gap(k) = 0]
  mode: global
  query: ACGC
  target: GACTAC
  score: 11
  rows: [[-AC-GC, GACTAC], [-ACG-C, GACTAC]]
  count: 2
- id: local-two-optima
  scheme: [alphabet text, 'score(a, b) = if a == b then 4 else -1', gap(k) = 2*k]
  mode: local
  query: ACGC
  target: GATTGA
  score: 5
  rows: [[A-CG, ATTG], [AC-G, ATTG]]
  spans: [[[0, 3], [1, 5]], [[0, 3], [1, 5]]]
  count: 2
- id: local-suffix-table
  scheme: [alphabet text, 'score(a, b) = if a == b then 2 else -1', gap(k) = k]
  mode: local
  query: abcxdex
  target: xxxcde
  score: 5
  rows: [[cxde, c-de], [x-de, xcde]]
  spans: [[[2, 6], [3, 6]], [[3, 6], [2, 6]]]
  count: 2
- id: local-phrase
  scheme: [alphabet text, 'score(a, b) = if a == b then 5 else -4', gap(k) = 4*k]
  mode: local
  query: for_the_public_good
  target: beat_republicans
  score: 31
  rows: [[e_public, e-public]]
  spans: [[[6, 14], [6, 13]]]
  count: 1
- id: local-with-indels
  scheme: [alphabet text, 'score(a, b) = if a == b then 2 else -2', gap(k) = k]
  mode: local
  query: pqraxabcstvq
  target: xyaxbacsll
  score: 8
  rows: [[ax-abcs, axba-cs], [axab-cs, ax-bacs]]
  spans: [[[3, 9], [2, 8]], [[3, 9], [2, 8]]]
  count: 2
- id: local-shared-core
  scheme: [alphabet text, 'score(a, b) = if a == b then 1 else -2', gap(k) = k]
  mode: local
  query: TTCCCGGGAA
  target: AAAAAACCCGGGTTTTTTT
  score: 6
  rows: [[CCCGGG, CCCGGG]]
  spans: [[[2, 8], [6, 12]]]
  count: 1
- id: affine-opposite-gaps
  scheme: [alphabet text, 'score(a, b) = if a == b then 2 else -10', gap(k) = 2+k]
  mode: global
  query: xxabcyy
  target: xxideyy
  score: -2
  rows: [[xx---abcyy, xxide---yy], [xxabc---yy, xx---ideyy]]
  count: 2
- id: affine-border
  scheme: [alphabet text, 'score(a, b) = if a == b then 1 else -10', gap(k) = 3+k]
  mode: global
  query: A
  target: C
  score: -8
  rows: [[-A, C-], [A-, -C]]
  count: 2
- id: affine-global
  scheme: [alphabet text, 'score(a, b) = if a == b then 5 else -4', gap(k) = 10+2*k]
  mode: global
  query: ACGTTTAC
  target: ACGAC
  score: 9
  rows: [[ACGTTTAC, ACG---AC]]
  count: 1
- id: constant-global
  scheme: [alphabet text, 'score(a, b) = if a == b then 3 else -3', gap(k) = 4]
  mode: global
  query: ACTTTGA
  target: ACGA
  score: 8
  rows: [[ACTTTGA, AC---GA]]
  count: 1
- id: constant-global-split
  scheme: [alphabet text, 'score(a, b) = if a == b then 3 else -3', gap(k) = 4, gaps split]
  mode: global
  query: ACTTTGA
  target: ACGA
  score: 8
  rows: [[ACTTTGA, AC---GA]]
  count: 1
- id: constant-local
  scheme: [alphabet text, 'score(a, b) = if a == b then 4 else -5', gap(k) = 4]
  mode: local
  query: GACTTGA
  target: ACGAC
  score: 12
  rows: [[GAC, GAC], [ACTTGA, AC--GA]]
  spans: [[[0, 3], [2, 5]], [[1, 7], [0, 4]]]
  count: 2
- id: constant-local-split
  scheme: [alphabet text, 'score(a, b) = if a == b then 4 else -5', gap(k) = 4, gaps split]
  mode: local
  query: GACTTGA
  target: ACGAC
  score: 12
  rows: [[GAC, GAC], [ACTTGA, AC--GA]]
  spans: [[[0, 3], [2, 5]], [[1, 7], [0, 4]]]
  count: 2
- id: log-global
  scheme: [alphabet text, 'score(a, b) = if a == b then 3 else -3', gap(k) = 3+log(k)]
  mode: global
  query: ACTTTGA
  target: ACGA
  score: 7.901388
  rows: [[ACTTTGA, AC---GA]]
  count: 1
- id: log-global-split
  scheme: [alphabet text, 'score(a, b) = if a == b then 3 else -3', gap(k) = 3+log(k), gaps split]
  mode: global
  query: ACTTTGA
  target: ACGA
  score: 7.901388
  rows: [[ACTTTGA, AC---GA]]
  count: 1
- id: log-local
  scheme: [alphabet text, 'score(a, b) = if a == b then 4 else -5', gap(k) = 3+log(k)]
  mode: local
  query: GACTTGA
  target: ACGAC
  score: 12.306853
  rows: [[ACTTGA, AC--GA]]
  spans: [[[1, 7], [0, 4]]]
  count: 1
- id: log-local-split
  scheme: [alphabet text, 'score(a, b) = if a == b then 4 else -5', gap(k) = 3+log(k), gaps split]
  mode: local
  query: GACTTGA
  target: ACGAC
  score: 12.306853
  rows: [[ACTTGA, AC--GA]]
  spans: [[[1, 7], [0, 4]]]
  count: 1
- id: log-cheap-open-global
  scheme: [alphabet text, 'score(a, b) = if a == b then 3 else -3', gap(k) = 1+3*log(k)]
  mode: global
  query: ACTTTGA
  target: ACGA
  score: 7.704163
  rows: [[ACTTTGA, AC---GA]]
  count: 1
- id: log-cheap-open-global-split
  scheme: [alphabet text, 'score(a, b) = if a == b then 3 else -3', gap(k) = 1+3*log(k), gaps split]
  mode: global
  query: ACTTTGA
  target: ACGA
  score: 9
  rows: [[ACTTTGA, AC---GA]]
  count: 1
- id: log-cheap-open-local
  scheme: [alphabet text, 'score(a, b) = if a == b then 4 else -5', gap(k) = 1+3*log(k)]
  mode: local
  query: GACTTGA
  target: ACGAC
  score: 12.920558
  rows: [[ACTTGA, AC--GA]]
  spans: [[[1, 7], [0, 4]]]
  count: 1
- id: log-cheap-open-local-split
  scheme: [alphabet text, 'score(a, b) = if a == b then 4 else -5', gap(k) = 1+3*log(k), gaps split]
  mode: local
  query: GACTTGA
  target: ACGAC
  score: 14
  rows: [[ACTTGA, AC--GA]]
  spans: [[[1, 7], [0, 4]]]
  count: 1
- id: quadratic-global
  scheme: [alphabet text, 'score(a, b) = if a == b then 3 else -3', gap(k) = 1+k^2]
  mode: global
  query: ACTTTGA
  target: ACGA
  score: 2
  rows: [[ACTTTGA, AC---GA]]
  count: 1
- id: quadratic-global-split
  scheme: [alphabet text, 'score(a, b) = if a == b then 3 else -3', gap(k) = 1+k^2, gaps split]
  mode: global
  query: ACTTTGA
  target: ACGA
  score: 6
  rows: [[ACTTTGA, AC---GA]]
  count: 1
- id: quadratic-local
  scheme: [alphabet text, 'score(a, b) = if a == b then 4 else -5', gap(k) = 1+k^2]
  mode: local
  query: GACTTGA
  target: ACGAC
  score: 12
  rows: [[GAC, GAC]]
  spans: [[[0, 3], [2, 5]]]
  count: 1
- id: quadratic-local-split
  scheme: [alphabet text, 'score(a, b) = if a == b then 4 else -5', gap(k) = 1+k^2, gaps split]
  mode: local
  query: GACTTGA
  target: ACGAC
  score: 12
  rows: [[GAC, GAC], [ACTTGA, AC--GA]]
  spans: [[[0, 3], [2, 5]], [[1, 7], [0, 4]]]
  count: 2
- id: step-forced-gap
  scheme: [alphabet text, 'score(a, b) = if a == b then 1 else -1', gap(k) = if k <= 5 then 1 else 1000000]
  mode: global
  query: AAAAAAAAAA
  target: ''
  score: -1000000
  rows: [[AAAAAAAAAA, '----------']]
  count: 1
- id: step-forced-gap-split
  scheme: [alphabet text, 'score(a, b) = if a == b then 1 else -1', gap(k) = if k <= 5 then 1 else 1000000, gaps split]
  mode: global
  query: AAAAAAAAAA
  target: ''
  score: -2
  rows: [[AAAAAAAAAA, '----------']]
  count: 1
- id: step-avoidable-gap
  scheme: [alphabet text, 'score(a, b) = if a == b then 2 else -1', gap(k) = if k <= 5 then 1 else 1000000]
  mode: global
  query: CAAAAAAAAAAG
  target: CG
  score: -1
  rows: [[CAAAAAAAAAAG, '-----C-----G'], [CAAAAAAAAAAG, C-----G-----]]
  count: 2
- id: step-avoidable-gap-split
  scheme: [alphabet text, 'score(a, b) = if a == b then 2 else -1', gap(k) = if k <= 5 then 1 else 1000000, gaps split]
  mode: global
  query: CAAAAAAAAAAG
  target: CG
  score: 2
  rows: [[CAAAAAAAAAAG, C----------G]]
  count: 1
- id: quadratic-opposite-gaps
  scheme: [alphabet text, 'score(a, b) = if a == b then 2 else -20', gap(k) = 1+k^2]
  mode: global
  query: xabx
  target: xcdx
  score: -4
  rows: [[x-a-bx, xc-d-x], [xa-b-x, x-c-dx]]
  count: 2
- id: quadratic-opposite-gaps-split
  scheme: [alphabet text, 'score(a, b) = if a == b then 2 else -20', gap(k) = 1+k^2, gaps split]
  mode: global
  query: xabx
  target: xcdx
  score: -4
  count: 6
- id: quadratic-long-gap
  scheme: [alphabet text, 'score(a, b) = if a == b then 1 else -1', gap(k) = 1+k^2]
  mode: global
  query: A
  target: AAAAAAAA
  score: -26
  rows: [['----A---', AAAAAAAA], ['---A----', AAAAAAAA]]
  count: 2
- id: quadratic-long-gap-split
  scheme: [alphabet text, 'score(a, b) = if a == b then 1 else -1', gap(k) = 1+k^2, gaps split]
  mode: global
  query: A
  target: AAAAAAAA
  score: -13
  count: 8
- id: edit-all-transcripts
  scheme: [alphabet text, 'cost(a, b) = a != b', gap(k) = k]
  mode: global
  query: vintner
  target: writers
  score: 5
  transcripts: [IRMDMDMMI, RIMDMDMMI, RRRMDMMI]
- id: edit-phrase
  scheme: [alphabet text, 'cost(a, b) = a != b', gap(k) = k]
  mode: global
  query: thou_shalt_not
  target: you_should_not
  score: 5
  transcripts: [DRMMMMMIRMRMMMM, DRMMMMMRIMRMMMM, RDMMMMMIRMRMMMM, RDMMMMMRIMRMMMM]
- id: edit-pairs-0
  scheme: [alphabet text, 'cost(a, b) = a != b', gap(k) = k]
  mode: global
  query: shot
  target: spot
  score: 1
- id: edit-pairs-1
  scheme: [alphabet text, 'cost(a, b) = a != b', gap(k) = k]
  mode: global
  query: ago
  target: agog
  score: 1
- id: edit-pairs-2
  scheme: [alphabet text, 'cost(a, b) = a != b', gap(k) = k]
  mode: global
  query: hour
  target: our
  score: 1
- id: edit-pairs-3
  scheme: [alphabet text, 'cost(a, b) = a != b', gap(k) = k]
  mode: global
  query: CAN
  target: ANN
  score: 2
- id: edit-pairs-4
  scheme: [alphabet text, 'cost(a, b) = a != b', gap(k) = k]
  mode: global
  query: qacdbd
  target: qawxb
  score: 3
- id: edit-pairs-5
  scheme: [alphabet text, 'cost(a, b) = a != b', gap(k) = k]
  mode: global
  query: ATATATAT
  target: TATATATA
  score: 2
- id: edit-pairs-6
  scheme: [alphabet text, 'cost(a, b) = a != b', gap(k) = k]
  mode: global
  query: ''
  target: abc
  score: 3
- id: edit-pairs-7
  scheme: [alphabet text, 'cost(a, b) = a != b', gap(k) = k]
  mode: global
  query: ''
  target: ''
  score: 0
- id: edit-operation-weights
  scheme: [alphabet text, 'cost(a, b) = if a == b then 1 else 2', gap(k) = 4*k]
  mode: global
  query: vintner
  target: writers
  score: 13
  rows: [[vintner, writers]]
- id: edit-alphabet-weights
  scheme: [alphabet dna, 'cost(a, b) = if a == b then 0 else if (a in "AG") == (b in "AG") then 1 else 5', gap(k) = 2*k]
  mode: global
  query: ACGTA
  target: GCCTA
  score: 5
  rows: [[A-CGTA, GCC-TA], [AC-GTA, GCC-TA], [ACG-TA, GC-CTA]]
- id: edit-wildcards
  scheme: [alphabet text, 'cost(a, b) = a != b and "?" not in a and "?" not in b', gap(k) = k]
  mode: global
  query: AC?TG?
  target: A?GAG
  score: 2
- id: lcs-words
  scheme: [alphabet text, 'score(a, b) = if a == b then 1 else -inf', gap(k) = 0]
  mode: global
  query: abracadabra
  target: abbababa
  score: 6
- id: lcs-words-indels
  scheme: [alphabet text, 'cost(a, b) = if a == b then 0 else inf', gap(k) = k]
  mode: global
  query: abracadabra
  target: abbababa
  score: 7
- id: lcs-dna
  scheme: [alphabet text, 'score(a, b) = if a == b then 1 else -inf', gap(k) = 0]
  mode: global
  query: ATCTGAT
  target: TGCATA
  score: 4
- id: lcs-dna-indels
  scheme: [alphabet text, 'cost(a, b) = if a == b then 0 else inf', gap(k) = k]
  mode: global
  query: ATCTGAT
  target: TGCATA
  score: 5
- id: local-brct-domains-0
  scheme: [alphabet protein, 'score(a, b) = BLOSUM62[a, b]', gap(k) = 6*k]
  mode: local
  query: CERTLKYFLGIAGGKWVVSYFWVTQSIKERKMLNEHDFEVRGDVVNGRNHQGPKRARESQDRKIFRGLEICCYGPFTNMPTDQLEWMVQLCGASVVKELSSFTLGTGVHPIVVVQPDAWTEDNGFHAIGQMCEAPVVTREWVL
  target: CRTRKYFLCLASGIPCVSHVWVHDSCHANQLQNYRNYLLPAGYSLEEQRILDWQPRENPFQNLKVLLVSDQQQNFLELWSEILMTGGAASVKQHHSSAHNKDIALGVFDVVVTDPSCPASVLKCAEALQLPVVSQEWVI
  score: 80
  count: 24
  spans: [[[0, 143], [0, 139]]]
- id: local-brct-domains-1
  scheme: [alphabet protein, 'score(a, b) = BLOSUM62[a, b]', gap(k) = 11+k]
  mode: local
  query: CERTLKYFLGIAGGKWVVSYFWVTQSIKERKMLNEHDFEVRGDVVNGRNHQGPKRARESQDRKIFRGLEICCYGPFTNMPTDQLEWMVQLCGASVVKELSSFTLGTGVHPIVVVQPDAWTEDNGFHAIGQMCEAPVVTREWVL
  target: CRTRKYFLCLASGIPCVSHVWVHDSCHANQLQNYRNYLLPAGYSLEEQRILDWQPRENPFQNLKVLLVSDQQQNFLELWSEILMTGGAASVKQHHSSAHNKDIALGVFDVVVTDPSCPASVLKCAEALQLPVVSQEWVI
  score: 74
  count: 4
  spans: [[[2, 143], [1, 139]]]
- id: local-ungapped
  scheme: [alphabet text, 'score(a, b) = if a == b then 2 else -1', gap(k) = inf]
  mode: local
  query: TACGGTCA
  target: GACGTTCC
  score: 9
  spans: [[[1, 7], [1, 7]]]
- id: end-free
  scheme: [alphabet text, 'score(a, b) = if a == b then 2 else -1', gap(k) = k]
  mode: overlap
  query: cacdbd
  target: ltcabbdb
  score: 6
  rows: [[ca-cdb, cabbdb], [cac-db, cabbdb], [cacdbd, ca-bbd], [cacdbd, cab-bd]]
- id: end-free-affine-overlap
  scheme: [alphabet text, 'score(a, b) = if a == b then 3 else -3', gap(k) = 2+k]
  mode: overlap
  query: TTACGGTC
  target: ACGTCAA
  score: 12
  rows: [[ACGGTC, AC-GTC], [ACGGTC, ACG-TC]]
- id: approximate-occurrences
  scheme: [alphabet text, 'score(a, b) = if a == b then 1 else -1', gap(k) = k]
  mode: fit
  query: ACGT
  target: TACGTTAGTCACCT
  score: 4
  spans: [[[0, 4], [1, 5]]]
- id: circular-0
  scheme: [alphabet text, 'score(a, b) = if a == b then 1 else -1', gap(k) = k]
  mode: global
  query: ACGTT
  target: TTACG
  score: -1
- id: circular-1
  scheme: [alphabet text, 'score(a, b) = if a == b then 1 else -1', gap(k) = k]
  mode: global
  query: ACGTT
  target: TACGT
  score: 2
- id: circular-2
  scheme: [alphabet text, 'score(a, b) = if a == b then 1 else -1', gap(k) = k]
  mode: global
  query: ACGTT
  target: ACGTT
  score: 5
- id: circular-3
  scheme: [alphabet text, 'score(a, b) = if a == b then 1 else -1', gap(k) = k]
  mode: global
  query: ACGTT
  target: CGTTA
  score: 2
- id: circular-4
  scheme: [alphabet text, 'score(a, b) = if a == b then 1 else -1', gap(k) = k]
  mode: global
  query: ACGTT
  target: GTTAC
  score: -1
- id: score-per-letter-indel
  scheme: [alphabet "abcd", 'let half(a, b) = if a == "a" and b == "a" then 1 else if a == "a" and b == "b" then -1 else if a == "a" and b == "c" then -2
      else if a == "a" and b == "d" then 0 else if a == "b" and b == "b" then 3 else if a == "b" and b == "c" then -2 else if a == "b" and b == "d" then
      -1 else if a == "c" and b == "c" then 0 else if a == "c" and b == "d" then -4 else if a == "d" and b == "d" then 3 else 0', 'score(a, b) = if a <=
      b then half(a, b) else half(b, a)', gap(k) = 0, space(a) = if a == "b" then 0 else if a == "c" then 2 else 1]
  mode: global
  query: cacdbd
  target: cabbdb
  score: 4
  rows: [[ca--cdbd, cabb-db-], [ca-c-dbd, cab-bdb-], [ca-cdbd, cabbdb-], [ca-cdbd-, cab--bdb], [cac--dbd, ca-bbdb-], [cac-dbd, cabbdb-], [cac-dbd-, ca-b-bdb],
    [cacd-bd-, ca--bbdb], [cacdb-d-, ca--bbdb], [cacdbd-, ca-bbdb], [cacdbd-, cab-bdb]]
