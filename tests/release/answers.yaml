short.scheme: |
  query	target	score	query_start	query_end	target_start	target_end	cigar	query_row	target_row
  query	target	24.0	0	9	3	10	3M2I4M	GATTACAGG	GAT--CAGA
machine.scheme: |
  query	target	score	query_start	query_end	target_start	target_end	cigar	query_row	target_row	segments
  query	target	23.5	0	7	0	13	3M6D4M	GAT------TACA	GATGTCCAGTACA	[["intron",3,3,3,9]]
pairs.matrix: |
  query	target	score	query_start	query_end	target_start	target_end	cigar	query_row	target_row
  query	target	24.0	0	9	0	7	3M2I4M	GATTACAGG	GAT--CAGA
weight.bedgraph: |
  query	target	score	query_start	query_end	target_start	target_end	cigar	query_row	target_row	segments
  query	target	23.5	0	7	0	13	3M6D4M	GAT------TACA	GATGTCCAGTACA	[["intron",3,3,3,9]]
study.yaml: |
  variant	set.extend	metric	value	low	high	difference	difference_low	difference_high
  usual	1	recall	0.95					
  usual	1	precision	0.95					
  usual	2	recall	0.95					
  usual	2	precision	0.95					
  cheap	1	recall	0.95			0.0		
  cheap	1	precision	0.95			0.0		
  cheap	2	recall	0.95			0.0		
  cheap	2	precision	0.95			0.0		
format-1.pgx: |
  record	pattern	start	end	strand
  chrI	RCCGG	222	227	+
  chrI	RCCGG	236	241	+
  chrI	RCCGG	250	255	+
  chrI	RCCGG	264	269	+
  chrI	RCCGG	278	283	+
  größe	TTGATTACA	2	11	+
coin.yaml: |
  record	start	end	label
  sequence	0	6	fair
  sequence	6	20	bent
  sequence	20	24	fair
family.hmm: |
  record	bits	row
  a	27.1138	MKV.LAWGHEEC
  b	20.1895	MKVaLAWGHE-C
  c	28.0278	MRV.LSWGHDEC
  d	24.4311	MRI.LSFGHDEC
parity.csv: |
  length	count	share
  7	64	0.5
dna.fa: |
  query	target	score	query_start	query_end	target_start	target_end	cigar	query_row	target_row
  one	target	20	7	17	0	10	10M	GGCTTAACCG	GGCTTAACCG
  two	target	12	10	16	4	10	6M	TAACCG	TAACCG
reads.fq: |
  query	target	score	query_start	query_end	target_start	target_end	cigar	query_row	target_row
  one	target	18	0	9	0	9	9M	GATTACAGG	GATTACAGG
  two	target	9	0	8	0	9	2M1D6M	GA-TACAGG	GATTACAGG
family.afa: |
  record	row
  a	MKV-LAWGHEEC
  b	MKVALAWGHE-C
  c	MRV-LSWGHDEC
  d	MRI-LSFGHDEC
family.aln: |
  record	row
  a	MKV-LAWGHEEC
  b	MKVALAWGHE-C
  c	MRV-LSWGHDEC
  d	MRI-LSFGHDEC
family.sto: |
  record	row
  a	MKV-LAWGHEEC
  b	MKVALAWGHE-C
  c	MRV-LSWGHDEC
  d	MRI-LSFGHDEC
family.phy: |
  record	row
  a	MKV-LAWGHEEC
  b	MKVALAWGHE-C
  c	MRV-LSWGHDEC
  d	MRI-LSFGHDEC
box.jaspar: |
  motif	position	consensus	bits	A	C	G	T
  MA1 box	0	A	1.0781	0.8	0.0	0.1	0.1
  MA1 box	1	T	1.531	0.0	0.1	0.0	0.9
  MA1 box	2	T	2.0	0.0	0.0	0.0	1.0
  MA1 box	3	T	1.531	0.1	0.0	0.0	0.9
  MA1 box	4	A	1.531	0.9	0.0	0.1	0.0
box.meme: |
  motif	position	consensus	bits	A	C	G	T
  MA1 box	0	A	1.0781	0.8	0.0	0.1	0.1
  MA1 box	1	T	1.531	0.0	0.1	0.0	0.9
  MA1 box	2	T	2.0	0.0	0.0	0.0	1.0
  MA1 box	3	T	1.531	0.1	0.0	0.0	0.9
  MA1 box	4	A	1.531	0.9	0.0	0.1	0.0
patterns.dat: |
  record	pattern	start	end	strand
  a	PS99999	1	6	+
  b	PS99999	1	7	+
  c	PS99999	1	6	+
  d	PS99999	1	6	+
patterns.txt: |
  record	pattern	start	end	strand
  one	GAT+A	0	5	+
  one	(TA|CC){1,2}[^T]	3	6	+
  one	(TA|CC){1,2}[^T]	11	14	+
  one	(TA|CC){1,2}[^T]	14	17	+
  one	(TA|CC){1,2}[^T]	25	28	+
  one	(TA|CC){1,2}[^T]	28	31	+
  one	(TA|CC){1,2}[^T]	34	37	+
  one	(TA|CC){1,2}[^T]	45	48	+
  two	GAT+A	0	5	+
  two	(TA|CC){1,2}[^T]	3	6	+
  two	(TA|CC){1,2}[^T]	10	13	+
  two	(TA|CC){1,2}[^T]	13	16	+
  two	(TA|CC){1,2}[^T]	24	27	+
  two	(TA|CC){1,2}[^T]	28	31	+
  two	(TA|CC){1,2}[^T]	33	36	+
tree.nwk: |
  tree	node	parent	label	tips	length	depth	support	S
  1	0			5		0.0		
  1	1	0	90	2	0.3	0.3	90.0	
  1	2	1	a	1	0.1	0.4		
  1	3	1	b c	1	0.2	0.5		
  1	4	0		2	0.2	0.2		x
  1	5	4	d_e	1	0.1	0.3		
  1	6	4	f	1	0.4	0.6		
  1	7	0	g	1	0.5	0.5		
tree.nex: |
  tree	node	parent	label	tips	length	depth	support	S
  1	0			5		0.0		
  1	1	0	90	2	0.3	0.3	90.0	
  1	2	1	a	1	0.1	0.4		
  1	3	1	b c	1	0.2	0.5		
  1	4	0		2	0.2	0.2		x
  1	5	4	d_e	1	0.1	0.3		
  1	6	4	f	1	0.4	0.6		
  1	7	0	g	1	0.5	0.5		
distances.csv: |
  tree	name	tips	length	newick
  1		4	1.5	(c:0.4,d:0.5,(a:0.1,b:0.2):0.3);
distances.phy: |
  tree	name	tips	length	newick
  1		4	1.5	(c:0.4,d:0.5,(a:0.1,b:0.2):0.3);
edges.csv: |
  rank	weight	nodes
  1	4.5	["a","b","c","d"]
web.csv: |
  species	shortest	longest	prey_averaged	status	exact
  algae	1	1	1.0	0	true
  water flea	2	2	2.0	1	true
  snail	2	2	2.0	1	true
  perch	3	3	3.0	4	true
  pike	4	4	4.0	8	true
web.gml: |
  species	shortest	longest	prey_averaged	status	exact
  algae	1	1	1.0	0	true
  water flea	2	2	2.0	1	true
  snail	2	2	2.0	1	true
  perch	3	3	3.0	4	true
  pike	4	4	4.0	8	true
web.graphml: |
  species	shortest	longest	prey_averaged	status	exact
  algae	1	1	1.0	0	true
  water flea	2	2	2.0	1	true
  snail	2	2	2.0	1	true
  perch	3	3	3.0	4	true
  pike	4	4	4.0	8	true
expression.csv: |
  first	second	distance
  up	also up	0.329773
  up	down	3.32566
  up	also down	3.58085
  also up	down	3.77343
  also up	also down	4.08503
  down	also down	0.287228
orders.txt: |
  first	second	distance
  mouse	human	2.0
hairpin.dbn: |
  record	pairs	score	structure	sequence
  hairpin	3	3	(((....)))	GGGAAAUCCC
exons.bed: |
  target	strand	score	exons	names
  chr	+	9	[[1,3],[3,8]]	["two","three"]
exons.gff3: |
  query	target	strand	score	exons	names	identity	cigar
  one	chr	+	0	[[1,3],[3,8]]	[".","."]	0.7778	1D6M1D1M
  two	chr	+	-3	[[1,3],[3,8]]	[".","."]	0.625	6M1D1M
